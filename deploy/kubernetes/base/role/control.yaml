# Control's secrets. This list replaces the one in pod.yaml, since Kustomize cannot merge the two.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: headwater-control
spec:
  template:
    spec:
      volumes:
        - name: secrets
          projected:
            sources:
              - secret:
                  name: headwater
                  items:
                    - { key: CLUSTER_SECRET, path: HEADWATER_CLUSTER_SECRET }
                    - { key: API_TOKEN, path: HEADWATER_API_TOKEN }
                    - { key: API_READ_TOKEN, path: HEADWATER_API_READ_TOKEN }
              - secret:
                  name: headwater
                  optional: true
                  items:
                    - { key: SECOND_CLUSTER_SECRET, path: HEADWATER_SECOND_CLUSTER_SECRET }
                    - { key: SECOND_API_TOKEN, path: HEADWATER_SECOND_API_TOKEN }
                    - { key: SECOND_API_READ_TOKEN, path: HEADWATER_SECOND_API_READ_TOKEN }
                    - { key: NATS_URL, path: HEADWATER_NATS_URL }
                    - { key: REDIS_URL, path: HEADWATER_REDIS_URL }
