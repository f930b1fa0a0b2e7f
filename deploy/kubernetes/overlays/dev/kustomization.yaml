# One of everything, for kind, minikube or k3s. It is reached with `kubectl port-forward`.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: headwater
resources:
  - ../../base
components:
  - ../../components/redis
images:
  - { name: headwater, newTag: local }
replicas:
  - { name: headwater-control, count: 1 }
  - { name: headwater-origin, count: 1 }
configMapGenerator:
  - name: headwater-edge
    behavior: merge
    literals:
      - HEADWATER_PUBLIC_RTMP_URL=rtmp://127.0.0.1:1935
      - HEADWATER_PUBLIC_HTTP_URL=http://127.0.0.1:8080
  # Routing sends encoders to the edge too, since only its ports are forwarded.
  - name: headwater-origin
    behavior: merge
    literals:
      - HEADWATER_PUBLIC_RTMP_URL=rtmp://127.0.0.1:1935
      - HEADWATER_PUBLIC_HTTP_URL=http://127.0.0.1:8080
patches:
  - target: { kind: HorizontalPodAutoscaler }
    patch: |-
      - { op: replace, path: /spec/minReplicas, value: 1 }
      - { op: replace, path: /spec/maxReplicas, value: 2 }
  - target: { kind: Service, labelSelector: headwater/public=true }
    patch: |-
      - { op: replace, path: /spec/type, value: ClusterIP }
      - { op: remove, path: /spec/externalTrafficPolicy }
  - target: { kind: Deployment|StatefulSet, labelSelector: app.kubernetes.io/name=headwater }
    patch: |-
      - { op: replace, path: /spec/template/spec/containers/0/resources/requests, value: { cpu: 100m, memory: 128Mi } }
  - target: { kind: StatefulSet, name: headwater-origin }
    patch: |-
      - { op: replace, path: /spec/volumeClaimTemplates/0/spec/resources/requests/storage, value: 2Gi }
