# Three NATS servers in place of one.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
replicas:
  - { name: headwater-nats, count: 3 }
configMapGenerator:
  - name: headwater-nats
    behavior: merge
    files:
      - cluster.conf
patches:
  - path: nats.yaml
