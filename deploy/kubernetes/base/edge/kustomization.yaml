# One pool of edges behind one balancer. A further region includes this again under another name.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - edge.yaml
configMapGenerator:
  - name: headwater-edge
    literals:
      - HEADWATER_DRAIN_MS=60000
      # As many as the memory limit has room for.
      - HEADWATER_LIMITS_CONNECTIONS=3000
