apiVersion: v1
kind: Service
metadata:
  name: headwater-metrics
  labels: { headwater/metrics: "true" }
spec:
  clusterIP: None
  # A pod that is not ready has the most to tell.
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: headwater }
  ports:
    - { name: ops, port: 9972, targetPort: ops }
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: headwater
spec:
  selector:
    matchLabels: { headwater/metrics: "true" }
  endpoints:
    - port: ops
      path: /metrics
      interval: 15s
      relabelings:
        - { targetLabel: job, replacement: headwater }
        - { targetLabel: component, sourceLabels: [__meta_kubernetes_pod_label_app_kubernetes_io_component] }
