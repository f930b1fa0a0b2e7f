# HTTPS on port 8443 of the edges' balancers and of control, with the certificate in the Secret headwater-tls.
# Set HEADWATER_PUBLIC_HTTPS_URL in your overlay, or routing hands out the pods' own addresses.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - network-policies.yaml
patches:
  - path: pod.yaml
    target:
      kind: Deployment
      labelSelector: app.kubernetes.io/component in (edge, control)
  - target:
      kind: Service
      name: headwater-(edge.*|control)
    patch: |-
      - op: add
        path: /spec/ports/-
        value: { name: https, port: 8443, targetPort: https }
