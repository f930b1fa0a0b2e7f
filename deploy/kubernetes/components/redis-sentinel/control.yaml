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
            - name: HEADWATER_REDIS_SENTINELS
              value: headwater-redis-0:26379,headwater-redis-1:26379,headwater-redis-2:26379
            - name: HEADWATER_REDIS_SENTINEL_NAME
              value: headwater
            - name: HEADWATER_REDIS_SENTINEL_PASSWORD
              valueFrom:
                secretKeyRef: { name: headwater, key: REDIS_PASSWORD }
