# BBR for origins and edges. Their pods do not start until the machines and kubelets allow it: see docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: node.yaml
    target:
      kind: Deployment|StatefulSet
      labelSelector: app.kubernetes.io/component in (origin, edge)
  - path: namespace.yaml
    target:
      kind: Namespace
