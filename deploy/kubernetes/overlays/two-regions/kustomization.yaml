# An example for one Kubernetes cluster with machines in two regions: all of production in eu, and more edges in us.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: headwater
resources:
  - eu
  - us
images:
  - { name: headwater, newName: registry.example.com/headwater, newTag: 0.1.0 }
