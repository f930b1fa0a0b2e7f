apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-role
spec:
  template:
    spec:
      # Kubernetes would add HEADWATER_EDGE_PORT and the like, and an unknown setting stops the start.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: headwater
          image: headwater
          env:
            - name: HEADWATER_NODE_ID
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            # Not the pod's DNS name, which caches would keep pointing at the old pod after a restart.
            - name: HEADWATER_ADVERTISE_HOST
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: HEADWATER_SECRETS_DIR
              value: /etc/secrets
            - name: NATS_PASSWORD
              valueFrom:
                secretKeyRef: { name: headwater, key: NATS_PASSWORD }
            - name: HEADWATER_NATS_URL
              value: nats://headwater:$(NATS_PASSWORD)@headwater-nats:4222
          ports:
            - { name: ops, containerPort: 9972 }
          # /healthz asks nothing of NATS or Redis, so their outage restarts no pod and ends no stream.
          startupProbe:
            httpGet: { path: /healthz, port: ops }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: ops }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 3
          readinessProbe:
            httpGet: { path: /readyz, port: ops }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 2
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/headwater }
            - { name: secrets, mountPath: /etc/secrets, readOnly: true }
      # Unlike variables, these files follow the Secret while the pod runs. They win over variables of the same name.
      volumes:
        - name: secrets
          projected:
            sources:
              - secret:
                  name: headwater
                  items:
                    - { key: CLUSTER_SECRET, path: HEADWATER_CLUSTER_SECRET }
              - secret:
                  name: headwater
                  optional: true
                  items:
                    - { key: SECOND_CLUSTER_SECRET, path: HEADWATER_SECOND_CLUSTER_SECRET }
                    - { key: NATS_URL, path: HEADWATER_NATS_URL }
