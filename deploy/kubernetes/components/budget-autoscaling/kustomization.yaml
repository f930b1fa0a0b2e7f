# Adds edges by their budgets as well as their CPU. It needs an adapter that serves the metric: see docs/capacity.md.
# It is not in the base, since an autoscaler that cannot read one of its metrics never removes a pod.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target:
      kind: HorizontalPodAutoscaler
    patch: |-
      - op: add
        path: /spec/metrics/-
        value:
          type: Pods
          pods:
            metric: { name: headwater_budget_used_ratio }
            # Windows get shorter at 0.75, and newcomers are refused at 0.9.
            target: { type: AverageValue, averageValue: 600m }
