# For the AWS Load Balancer Controller. A draining pod fails the balancer's checks on purpose, and by default a Network
# Load Balancer then closes its connections. This keeps them for longer than any pod's grace period.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target:
      kind: Service
      labelSelector: headwater/public=true
    patch: |-
      apiVersion: v1
      kind: Service
      metadata:
        name: every-balancer
        annotations:
          service.beta.kubernetes.io/aws-load-balancer-target-group-attributes: "target_health_state.unhealthy.connection_termination.enabled=false,target_health_state.unhealthy.draining_interval_seconds=300"
