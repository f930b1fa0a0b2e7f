apiVersion: v1
kind: Namespace
metadata:
  name: headwater
  labels:
    pod-security.kubernetes.io/enforce: restricted
