apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-node
spec:
  template:
    spec:
      containers:
        - name: headwater
          env:
            - name: HEADWATER_RTMPS_PORT
              value: "1936"
            - name: HEADWATER_TLS_CERT_FILE
              value: /etc/tls/tls.crt
            - name: HEADWATER_TLS_KEY_FILE
              value: /etc/tls/tls.key
          ports:
            - { name: rtmps, containerPort: 1936 }
          volumeMounts:
            - { name: tls, mountPath: /etc/tls, readOnly: true }
      volumes:
        - name: tls
          secret: { secretName: headwater-tls }
