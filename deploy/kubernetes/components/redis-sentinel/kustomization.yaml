# Three Redis servers with a Sentinel beside each. List it after the redis component, which it changes.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - services.yaml
configMapGenerator:
  - name: headwater-redis
    behavior: merge
    files:
      - member.sh
patches:
  - path: redis.yaml
  - path: control.yaml
