apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: headwater-redis
spec:
  replicas: 3
  template:
    spec:
      containers:
        - name: redis
          command: [sh, /etc/headwater/member.sh, redis]
          env:
            - name: SELF
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            - name: MEMBERS
              value: headwater-redis-0 headwater-redis-1 headwater-redis-2
          readinessProbe:
            exec:
              command: [sh, /etc/headwater/member.sh, is-ready]
          lifecycle:
            preStop:
              exec:
                command: [sh, /etc/headwater/member.sh, hand-over]
        - name: sentinel
          image: redis:7.2-alpine
          command: [sh, /etc/headwater/member.sh, sentinel]
          env:
            - name: SELF
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            - name: MEMBERS
              value: headwater-redis-0 headwater-redis-1 headwater-redis-2
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: { name: headwater, key: REDIS_PASSWORD }
          ports:
            - { name: sentinel, containerPort: 26379 }
          startupProbe:
            tcpSocket: { port: sentinel }
            periodSeconds: 1
            failureThreshold: 300
          livenessProbe:
            tcpSocket: { port: sentinel }
            timeoutSeconds: 5
          readinessProbe:
            exec:
              command: [sh, -c, 'redis-cli -h "$POD_IP" -p 26379 sentinel ckquorum headwater | grep -q ^OK']
            periodSeconds: 2
            timeoutSeconds: 2
            # The other Sentinels get time to see that this server is back before the next one goes.
            successThreshold: 3
          resources:
            requests: { cpu: 20m, memory: 32Mi }
            limits: { memory: 128Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/headwater }
            - { name: data, mountPath: /data }
