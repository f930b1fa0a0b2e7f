apiVersion: apps/v1
kind: Deployment
metadata:
  name: edge-or-control
spec:
  template:
    spec:
      containers:
        - name: headwater
          env:
            - name: HEADWATER_HTTPS_PORT
              value: "8443"
            - name: HEADWATER_TLS_CERT_FILE
              value: /etc/tls/tls.crt
            - name: HEADWATER_TLS_KEY_FILE
              value: /etc/tls/tls.key
          ports:
            - { name: https, containerPort: 8443 }
          volumeMounts:
            - { name: tls, mountPath: /etc/tls, readOnly: true }
      volumes:
        - name: tls
          secret: { secretName: headwater-tls }
