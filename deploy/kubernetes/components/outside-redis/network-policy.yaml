# Add the port of your Redis if it is another, and narrow this to its addresses.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-to-redis
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: control }
  policyTypes: [Egress]
  egress:
    - ports: [{ port: 6379 }, { port: 6380 }, { port: 26379 }]
