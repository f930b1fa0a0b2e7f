# One region in which any one pod may die. Change the image and the example.com names.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: headwater
resources:
  - ../../base
components:
  - ../../components/nats-cluster
  # For a Redis that is run elsewhere, put outside-redis in place of these two.
  - ../../components/redis
  - ../../components/redis-sentinel
  # - ../../components/tls
  # - ../../components/https
  # - ../../components/monitoring
  # - ../../components/budget-autoscaling
  # - ../../components/bbr
  # - ../../components/aws
images:
  - { name: headwater, newName: registry.example.com/headwater, newTag: 0.1.0 }
configMapGenerator:
  # If Redis is lost while no node runs, apps fall back on these defaults, so they must not be open.
  - name: headwater
    behavior: merge
    literals:
      - HEADWATER_PUBLISH_AUTH=key
      - HEADWATER_PLAY_AUTH=token
  # The name of the headwater-edge balancer.
  - name: headwater-edge
    behavior: merge
    literals:
      - HEADWATER_PUBLIC_RTMP_URL=rtmp://live.example.com
      - HEADWATER_PUBLIC_HTTP_URL=http://live.example.com:8080
      # With the https component:
      # - HEADWATER_PUBLIC_HTTPS_URL=https://live.example.com:8443
  # The name of the headwater-ingest balancer. It has no HTTP port, so that URL is the edges'.
  - name: headwater-origin
    behavior: merge
    literals:
      - HEADWATER_PUBLIC_RTMP_URL=rtmp://ingest.example.com
      - HEADWATER_PUBLIC_HTTP_URL=http://live.example.com:8080
