# Viewers come from anywhere.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-edge-https
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: edge }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: 8443 }]
---
# The API is for the same namespaces as on its plain port.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-control-https
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: control }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { headwater/api-access: "true" }
      ports: [{ port: 8443 }]
