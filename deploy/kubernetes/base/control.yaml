apiVersion: apps/v1
kind: Deployment
metadata:
  name: headwater-control
  labels:
    app.kubernetes.io/name: headwater
    app.kubernetes.io/component: control
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: { app.kubernetes.io/component: control }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: headwater
        app.kubernetes.io/component: control
    spec:
      terminationGracePeriodSeconds: 20
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: control }
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: control }
      containers:
        - name: headwater
          args: [control]
          envFrom:
            - configMapRef: { name: headwater }
          ports:
            - { name: api, containerPort: 1985 }
          lifecycle:
            # Requests keep coming until every machine has heard that the pod left the Service.
            preStop:
              sleep: { seconds: 5 }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
      volumes:
        - name: data
          emptyDir: { sizeLimit: 16Mi }
---
apiVersion: v1
kind: Service
metadata:
  name: headwater-control
spec:
  selector: { app.kubernetes.io/component: control }
  ports:
    - { name: api, port: 1985, targetPort: api }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: headwater-control
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/component: control }
