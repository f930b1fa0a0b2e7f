apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: headwater-redis
  labels:
    app.kubernetes.io/name: redis
    app.kubernetes.io/component: redis
spec:
  serviceName: headwater-redis
  replicas: 1
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/component: redis }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: redis
        app.kubernetes.io/component: redis
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      # Otherwise Redis is process 1, and the orphans of probes and hooks stay as zombies that hold up its snapshots.
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: redis }
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: redis }
      containers:
        - name: redis
          image: redis:7.2-alpine
          command: [sh, /etc/headwater/start-redis.sh]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            # redis-cli reads this variable, so probes and `kubectl exec` need no password.
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: { name: headwater, key: REDIS_PASSWORD }
          ports:
            - { name: redis, containerPort: 6379 }
          startupProbe:
            tcpSocket: { port: redis }
            periodSeconds: 1
            failureThreshold: 300
          livenessProbe:
            tcpSocket: { port: redis }
            timeoutSeconds: 5
          readinessProbe:
            exec:
              command: [sh, -c, 'redis-cli -h "$POD_IP" ping | grep -q PONG']
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: { cpu: 50m, memory: 64Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/headwater }
            - { name: data, mountPath: /data }
      volumes:
        - name: config
          configMap: { name: headwater-redis }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 1Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: headwater-redis
spec:
  selector: { app.kubernetes.io/component: redis }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: headwater-redis
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/component: redis }
