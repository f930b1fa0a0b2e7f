# RTMPS clients come from anywhere.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-rtmps
spec:
  podSelector:
    matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [origin, edge] }]
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: 1936 }]
