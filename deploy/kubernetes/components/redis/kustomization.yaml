# One Redis server that keeps its data on a volume.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - redis.yaml
  - network-policies.yaml
configMapGenerator:
  - name: headwater-redis
    files:
      - redis.conf
      - start-redis.sh
patches:
  - path: control.yaml
