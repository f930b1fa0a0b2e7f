# What control, origins and edges have in common.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: pod.yaml
    target:
      kind: Deployment|StatefulSet
      labelSelector: app.kubernetes.io/name=headwater
  - path: control.yaml
    target: { kind: Deployment, name: headwater-control }
