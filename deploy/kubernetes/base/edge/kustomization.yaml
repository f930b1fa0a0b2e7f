# One pool of edges behind one balancer. A further region includes this again under another name.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - edge.yaml
configMapGenerator:
  - name: headwater-edge
    literals:
      - HEADWATER_DRAIN_MS=60000
      # Memory has a budget of its own, taken from the limit. Add HEADWATER_BUDGETS_OUT_BITS_PER_SECOND for the network.
      - HEADWATER_LIMITS_CONNECTIONS=3000
