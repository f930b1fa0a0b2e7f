# RTMPS on port 443 of every balancer, with the certificate in the Secret headwater-tls.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - network-policy.yaml
patches:
  - path: node.yaml
    target:
      kind: Deployment|StatefulSet
      labelSelector: app.kubernetes.io/component in (origin, edge)
  - target:
      kind: Service
      labelSelector: headwater/public=true
    patch: |-
      - op: add
        path: /spec/ports/-
        value: { name: rtmps, port: 443, targetPort: rtmps }
