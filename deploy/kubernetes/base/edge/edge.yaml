apiVersion: apps/v1
kind: Deployment
metadata:
  name: headwater-edge
  labels:
    app.kubernetes.io/name: headwater
    app.kubernetes.io/component: edge
spec:
  # No replicas: the autoscaler owns the number, and applying this again must not reset it.
  strategy:
    rollingUpdate: { maxSurge: 25%, maxUnavailable: 0 }
  selector:
    matchLabels: { headwater/edge-pool: main }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: headwater
        app.kubernetes.io/component: edge
        headwater/edge-pool: main
    spec:
      # preStop, then drainMs, then a margin.
      terminationGracePeriodSeconds: 80
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { headwater/edge-pool: main }
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { headwater/edge-pool: main }
      containers:
        - name: headwater
          args: [edge]
          envFrom:
            - configMapRef: { name: headwater }
            - configMapRef: { name: headwater-edge }
          ports:
            - { name: rtmp, containerPort: 1935 }
            - { name: http, containerPort: 8080 }
          lifecycle:
            # Clients that are asked to move must not be sent back here, so the balancer's checks have to fail first.
            preStop:
              sleep: { seconds: 10 }
          # No CPU limit: a throttled process is late for every viewer at once.
          resources:
            requests: { cpu: 300m, memory: 384Mi }
            limits: { memory: 1Gi }
      volumes:
        - name: data
          emptyDir: { sizeLimit: 16Mi }
---
apiVersion: v1
kind: Service
metadata:
  name: headwater-edge
  labels: { headwater/public: "true" }
spec:
  type: LoadBalancer
  # Keeps clients' addresses, which access rules and logs depend on.
  externalTrafficPolicy: Local
  selector: { headwater/edge-pool: main }
  ports:
    - { name: rtmp, port: 1935, targetPort: rtmp }
    - { name: http, port: 8080, targetPort: http }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: headwater-edge
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: headwater-edge }
  minReplicas: 2
  maxReplicas: 20
  # components/budget-autoscaling adds memory, bandwidth and connections.
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
  behavior:
    scaleUp:
      stabilizationWindowSeconds: 0
      policies:
        - { type: Percent, value: 100, periodSeconds: 30 }
        - { type: Pods, value: 4, periodSeconds: 30 }
    # Removing an edge makes its viewers connect again, and a quiet spell may only be half-time.
    scaleDown:
      stabilizationWindowSeconds: 1800
      policies:
        - { type: Pods, value: 1, periodSeconds: 300 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: headwater-edge
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { headwater/edge-pool: main }
