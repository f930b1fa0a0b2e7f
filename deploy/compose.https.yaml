# HTTPS for the edges and control, on top of compose.yaml. TLS_FOLDER holds cert.pem and key.pem, readable by user 1000.
x-settings: &settings
  HEADWATER_HTTPS_PORT: "8443"
  HEADWATER_TLS_CERT_FILE: /etc/tls/cert.pem
  HEADWATER_TLS_KEY_FILE: /etc/tls/key.pem

# The folder, not its files, so that a renewal that replaces them is seen.
x-volumes: &volumes
  - ${TLS_FOLDER:?name the folder with cert.pem and key.pem}:/etc/tls:ro

services:
  control:
    environment: *settings
    volumes: *volumes
    ports: ["127.0.0.1:1986:8443"]

  edge-1:
    environment:
      <<: *settings
      HEADWATER_PUBLIC_HTTPS_URL: https://${PUBLIC_HOST:-127.0.0.1}:8443
    volumes: *volumes
    ports: ["${BIND_ADDRESS:-127.0.0.1}:8443:8443"]

  edge-2:
    environment:
      <<: *settings
      HEADWATER_PUBLIC_HTTPS_URL: https://${PUBLIC_HOST:-127.0.0.1}:8444
    volumes: *volumes
    ports: ["${BIND_ADDRESS:-127.0.0.1}:8444:8443"]
