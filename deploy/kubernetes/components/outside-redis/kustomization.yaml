# A Redis that is run elsewhere. Its URL is the REDIS_URL key of the Secret headwater-outside-redis.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - network-policy.yaml
patches:
  - path: control.yaml
