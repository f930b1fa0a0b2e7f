# docs/alerts.md says what each one means and what to do. After a change, `npm test -- monitoring -t copy -u` rewrites
# the copy for Kubernetes.
groups:
  - name: headwater
    rules:
      - alert: HeadwaterConfigurationLost
        expr: max by (namespace) (headwater_configuration_lost) == 1
        labels: { severity: critical }
        annotations:
          summary: Redis has lost the configuration. Publish keys need a backup.
      - alert: HeadwaterControlDown
        expr: absent(headwater_store_up)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No replica of control answers. New streams cannot start.
      - alert: HeadwaterRedisDown
        expr: >-
          max by (namespace) (headwater_store_up) == 0
          unless on (namespace) headwater_store_refusing_writes == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No replica of control can use Redis. New streams cannot start.
      - alert: HeadwaterRedisRefusesWrites
        expr: max by (namespace) (headwater_store_refusing_writes) == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: Redis answers, but refuses writes. New streams cannot start.
      - alert: HeadwaterNatsDown
        expr: max by (namespace) (headwater_nats_up) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No replica of control is connected to NATS. New streams cannot start.
      - alert: HeadwaterNoOrigin
        expr: >-
          max by (namespace) (headwater_store_up) == 1
          unless on (namespace) headwater_cluster_nodes{role=~"origin|both", state="ready"} > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No origin is ready. Nothing can be published.
      - alert: HeadwaterNoEdge
        expr: >-
          max by (namespace) (headwater_store_up) == 1
          unless on (namespace) headwater_cluster_nodes{role=~"edge|both", state="ready"} > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No edge is ready. Viewers cannot connect.
      - alert: HeadwaterPodDown
        expr: up{job="headwater"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Prometheus cannot scrape {{ or $labels.pod $labels.instance }}.
      - alert: HeadwaterReplicaCutOff
        expr: >-
          headwater_store_up == 0 and on (namespace) headwater_store_up == 1
          or headwater_nats_up == 0 and on (namespace) headwater_nats_up == 1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} lacks Redis or NATS, which another replica of control has."
      - alert: HeadwaterNodeOutOfService
        expr: headwater_cut_off == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} alone cannot reach control, and is unready."
      - alert: HeadwaterNodeCutOff
        expr: headwater_control_up == 0 unless headwater_cut_off == 1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} gets no answer to its heartbeats."
      - alert: HeadwaterNodesDying
        expr: sum by (namespace) (increase(headwater_dead_nodes_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A node stopped without draining.
      - alert: HeadwaterConnectionsNearLimit
        expr: headwater_connections / headwater_connections_limit > 0.85
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} is above 85% of limits.connections."
      - alert: HeadwaterNearBudget
        expr: headwater_budget_used_ratio{resource!="connections"} > 0.85
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} is above 85% of its {{ $labels.resource }} budget."
      - alert: HeadwaterOverloaded
        expr: >-
          histogram_quantile(0.9, sum by (namespace, pod, instance, le) (rate(headwater_event_loop_lag_seconds_bucket[5m]))) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} is often more than 100 ms late."
      - alert: HeadwaterViewersLosingFrames
        expr: >-
          sum by (namespace, pod, instance) (rate(headwater_dropped_frames_total[5m]))
          / (sum by (namespace, pod, instance) (headwater_sessions{role="viewer"}) >= 10) > 1.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Viewers of {{ or $labels.pod $labels.instance }} lose more than 1.5 frames a second on average.
      - alert: HeadwaterLinkTooNarrow
        expr: rate(headwater_link_shed_frames_total[2m]) > 0
        for: 3m
        labels: { severity: warning }
        annotations:
          summary: A link of {{ or $labels.pod $labels.instance }} is narrower than its stream, and video is being left out.
      - alert: HeadwaterRelayFailing
        expr: sum by (namespace, kind) (headwater_relays_failing) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A {{ $labels.kind }} has not been live for five minutes.
      - alert: HeadwaterRecordingFailing
        expr: >-
          increase(headwater_recording_failures_total[10m]) > 0
          or sum without (state) (headwater_recordings{state="failing"}) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} could not write a recording."
      - alert: HeadwaterApiFailing
        expr: >-
          sum by (namespace) (rate(headwater_api_requests_total{status=~"5.."}[5m]))
          / sum by (namespace) (rate(headwater_api_requests_total[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: More than 5% of API requests fail.
