apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: headwater-origin
  labels:
    app.kubernetes.io/name: headwater
    app.kubernetes.io/component: origin
spec:
  serviceName: headwater-origin
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/component: origin }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: headwater
        app.kubernetes.io/component: origin
    spec:
      # preStop, then drainMs, then time to close recordings.
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: origin }
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: origin }
      containers:
        - name: headwater
          args: [origin]
          envFrom:
            - configMapRef: { name: headwater }
            - configMapRef: { name: headwater-origin }
          ports:
            - { name: rtmp, containerPort: 1935 }
            - { name: http, containerPort: 8080 }
          lifecycle:
            # A draining node refuses publishers, so the balancer must stop sending them first.
            preStop:
              sleep: { seconds: 5 }
          resources:
            requests: { cpu: 300m, memory: 384Mi }
            limits: { memory: 1Gi }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 50Gi }
---
# Gives each origin a name that outlives its pod: headwater-origin-0.headwater-origin.
apiVersion: v1
kind: Service
metadata:
  name: headwater-origin
spec:
  clusterIP: None
  selector: { app.kubernetes.io/component: origin }
  ports:
    - { name: rtmp, port: 1935, targetPort: rtmp }
    - { name: http, port: 8080, targetPort: http }
---
apiVersion: v1
kind: Service
metadata:
  name: headwater-ingest
  labels: { headwater/public: "true" }
spec:
  type: LoadBalancer
  # Keeps clients' addresses, which access rules and logs depend on.
  externalTrafficPolicy: Local
  selector: { app.kubernetes.io/component: origin }
  ports:
    - { name: rtmp, port: 1935, targetPort: rtmp }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: headwater-origin
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/component: origin }
