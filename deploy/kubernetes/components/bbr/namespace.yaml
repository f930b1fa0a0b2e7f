# The restricted and baseline standards both refuse this sysctl, so breaches are reported instead of refused.
apiVersion: v1
kind: Namespace
metadata:
  name: headwater
  labels:
    pod-security.kubernetes.io/enforce: privileged
    pod-security.kubernetes.io/warn: restricted
    pod-security.kubernetes.io/audit: restricted
