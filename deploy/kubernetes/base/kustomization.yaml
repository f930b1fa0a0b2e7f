# All of a cluster but Redis, which an overlay picks from the components.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - control.yaml
  - origin.yaml
  - edge
  - nats.yaml
  - network-policies.yaml
components:
  - role
configMapGenerator:
  # Settings of every role. The hash in a ConfigMap's name makes a change roll the pods that use it.
  - name: headwater
    literals:
      - HEADWATER_HOST=0.0.0.0
      - HEADWATER_DATA_DIR=/var/lib/headwater
      - HEADWATER_PUBLISH_AUTH=key
  - name: headwater-origin
    literals:
      - HEADWATER_DRAIN_MS=30000
  - name: headwater-nats
    files:
      - nats.conf
