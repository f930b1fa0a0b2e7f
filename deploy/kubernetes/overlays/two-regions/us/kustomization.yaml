# Edges with a balancer, an autoscaler and a public name of their own. Copy this folder for a further region.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
nameSuffix: -us
resources:
  - ../../../base/edge
components:
  - ../../../base/role
labels:
  - pairs: { headwater/edge-pool: us }
    includeSelectors: true
configMapGenerator:
  - name: headwater-edge
    behavior: merge
    literals:
      - HEADWATER_REGION=us
      - HEADWATER_PUBLIC_RTMP_URL=rtmp://us.live.example.com
      - HEADWATER_PUBLIC_HTTP_URL=http://us.live.example.com:8080
patches:
  - target: { kind: Deployment }
    patch: |-
      - { op: add, path: /spec/template/spec/nodeSelector, value: { topology.kubernetes.io/region: us-east-1 } }
