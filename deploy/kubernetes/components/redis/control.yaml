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
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: headwater, key: REDIS_PASSWORD }
            - name: HEADWATER_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@headwater-redis:6379
