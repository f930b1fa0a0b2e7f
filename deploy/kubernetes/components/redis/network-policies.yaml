# Redis and its Sentinels take control and each other.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-redis
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: redis }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [control, redis] }]
      ports: [{ port: 6379 }, { port: 26379 }]
---
# The other end of the policy above.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-to-redis
spec:
  podSelector:
    matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [control, redis] }]
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/component: redis }
      ports: [{ port: 6379 }, { port: 26379 }]
