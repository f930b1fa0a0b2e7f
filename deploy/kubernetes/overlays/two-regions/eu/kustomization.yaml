apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../../base
components:
  - ../../../components/nats-cluster
  - ../../../components/redis
  - ../../../components/redis-sentinel
configMapGenerator:
  - name: headwater
    behavior: merge
    literals:
      - HEADWATER_PUBLISH_AUTH=key
      - HEADWATER_PLAY_AUTH=token
      - HEADWATER_REGION=eu
      - HEADWATER_REGION_COORDINATES=eu=50.1/8.7,us=39.0/-77.5
      - HEADWATER_REGION_RANGES=eu=192.0.2.0/24,us=198.51.100.0/24
  - name: headwater-edge
    behavior: merge
    literals:
      - HEADWATER_PUBLIC_RTMP_URL=rtmp://eu.live.example.com
      - HEADWATER_PUBLIC_HTTP_URL=http://eu.live.example.com:8080
  - name: headwater-origin
    behavior: merge
    literals:
      - HEADWATER_PUBLIC_RTMP_URL=rtmp://ingest.example.com
      - HEADWATER_PUBLIC_HTTP_URL=http://eu.live.example.com:8080
patches:
  - target: { kind: Deployment|StatefulSet }
    patch: |-
      - { op: add, path: /spec/template/spec/nodeSelector, value: { topology.kubernetes.io/region: eu-central-1 } }
