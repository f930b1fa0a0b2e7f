apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-node
spec:
  template:
    spec:
      securityContext:
        sysctls:
          - { name: net.ipv4.tcp_congestion_control, value: bbr }
