# Metrics are for namespaces that are labelled for them, such as Prometheus's.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-metrics
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: headwater }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { headwater/metrics-access: "true" }
      ports: [{ port: 9972 }]
