# Nothing goes in or out but DNS and what the policies below add.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-default
spec:
  podSelector:
    matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [control, origin, edge, nats, redis] }]
  policyTypes: [Ingress, Egress]
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
---
# Every role talks to NATS. Nodes link to each other, and control fetches recordings from origins. A node that has lost
# control asks edges, on their HTTP port, whether they have too.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-roles
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: headwater }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: headwater }
      ports: [{ port: 8080 }]
  egress:
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/component: nats }
      ports: [{ port: 4222 }]
    - to:
        - podSelector:
            matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [origin, edge] }]
      ports: [{ port: 1935 }, { port: 8080 }]
---
# Viewers and encoders come from anywhere. Webhooks, restreams and sources go anywhere but to a cloud's metadata service.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-nodes
spec:
  podSelector:
    matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [origin, edge] }]
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 1935 }]
  egress:
    - to:
        - ipBlock: { cidr: 0.0.0.0/0, except: [169.254.0.0/16] }
---
# Only edges serve HTTP to everyone.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-edge
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: edge }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: 8080 }]
---
# The API is for namespaces that are labelled for it. `kubectl port-forward` is not subject to policies.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-control
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: control }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { headwater/api-access: "true" }
      ports: [{ port: 1985 }]
---
# NATS takes the roles, and routes from its own servers.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: headwater-nats
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: nats }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: headwater }
      ports: [{ port: 4222 }]
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/component: nats }
      ports: [{ port: 6222 }]
  egress:
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/component: nats }
      ports: [{ port: 6222 }]
