# prometheus --config.file deploy/prometheus/prometheus.yaml
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yaml

# alerting:
#   alertmanagers:
#     - static_configs: [{ targets: ["alertmanager.internal:9093"] }]

scrape_configs:
  - job_name: headwater
    static_configs:
      # The `opsPort` of every process: each replica of control, origin and edge, or the one `headwater serve`.
      - targets:
          - control-1.internal:9972
          - control-2.internal:9972
          - origin-1.internal:9972
          - edge-1.internal:9972
        # The rules and the dashboard tell clusters apart by this.
        labels: { namespace: headwater }
    relabel_configs:
      # The dashboard names a process by this.
      - { source_labels: [__address__], target_label: pod }
