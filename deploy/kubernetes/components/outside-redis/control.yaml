apiVersion: apps/v1
kind: Deployment
metadata:
  name: headwater-control
spec:
  template:
    spec:
      containers:
        - name: headwater
          env:
            - name: HEADWATER_REDIS_URL
              valueFrom:
                secretKeyRef: { name: headwater-outside-redis, key: REDIS_URL }
