# A Service for each server. Unlike a pod's own name it resolves while the pod is gone, and a Sentinel stalls on a name
# that does not.
apiVersion: v1
kind: Service
metadata:
  name: headwater-redis-0
spec:
  publishNotReadyAddresses: true
  selector: { statefulset.kubernetes.io/pod-name: headwater-redis-0 }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
    - { name: sentinel, port: 26379, targetPort: sentinel }
---
apiVersion: v1
kind: Service
metadata:
  name: headwater-redis-1
spec:
  publishNotReadyAddresses: true
  selector: { statefulset.kubernetes.io/pod-name: headwater-redis-1 }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
    - { name: sentinel, port: 26379, targetPort: sentinel }
---
apiVersion: v1
kind: Service
metadata:
  name: headwater-redis-2
spec:
  publishNotReadyAddresses: true
  selector: { statefulset.kubernetes.io/pod-name: headwater-redis-2 }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
    - { name: sentinel, port: 26379, targetPort: sentinel }
