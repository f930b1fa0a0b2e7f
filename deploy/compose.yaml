# A whole cluster on one machine. docs/deploy.md has the commands.
name: headwater

x-locked: &locked
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-role: &role
  <<: *locked
  image: headwater:local
  pull_policy: never
  # Longer than drainMs.
  stop_grace_period: 40s
  # Compose stops in the reverse order, so nodes can still tell control that they are leaving.
  depends_on: [control]
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9972/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 5s
    start_period: 30s

x-settings: &settings
  HEADWATER_CLUSTER_SECRET: ${CLUSTER_SECRET:?run deploy/make-secrets.sh > deploy/.env}
  HEADWATER_NATS_URL: nats://headwater:${NATS_PASSWORD:?}@nats:4222

services:
  redis:
    <<: *locked
    image: redis:7.2-alpine
    user: redis
    command: [redis-server, --bind, 0.0.0.0, --dir, /data, --appendonly, "yes", --requirepass, "${REDIS_PASSWORD:?}"]
    volumes: ["redis:/data"]

  nats:
    <<: *locked
    image: nats:2.11-alpine
    user: "1000"
    command: [nats-server, --addr, 0.0.0.0, --user, headwater, --pass, "${NATS_PASSWORD:?}"]

  control:
    <<: *role
    build: { context: .., dockerfile: deploy/Dockerfile }
    pull_policy: build
    command: [control]
    depends_on: [redis, nats]
    environment:
      <<: *settings
      HEADWATER_API_TOKEN: ${API_TOKEN:?}
      HEADWATER_API_READ_TOKEN: ${API_READ_TOKEN:?}
      HEADWATER_REDIS_URL: redis://:${REDIS_PASSWORD:?}@redis:6379
    ports: ["127.0.0.1:1985:1985"]

  edge-1:
    <<: *role
    command: [edge]
    environment:
      <<: *settings
      HEADWATER_NODE_ID: edge-1
      HEADWATER_ADVERTISE_HOST: edge-1
      HEADWATER_PUBLIC_RTMP_URL: rtmp://${PUBLIC_HOST:-127.0.0.1}:1935
      HEADWATER_PUBLIC_HTTP_URL: http://${PUBLIC_HOST:-127.0.0.1}:8080
    ports: ["${BIND_ADDRESS:-127.0.0.1}:1935:1935", "${BIND_ADDRESS:-127.0.0.1}:8080:8080"]

  edge-2:
    <<: *role
    command: [edge]
    environment:
      <<: *settings
      HEADWATER_NODE_ID: edge-2
      HEADWATER_ADVERTISE_HOST: edge-2
      HEADWATER_PUBLIC_RTMP_URL: rtmp://${PUBLIC_HOST:-127.0.0.1}:1936
      HEADWATER_PUBLIC_HTTP_URL: http://${PUBLIC_HOST:-127.0.0.1}:8081
    ports: ["${BIND_ADDRESS:-127.0.0.1}:1936:1935", "${BIND_ADDRESS:-127.0.0.1}:8081:8080"]

  origin-1:
    <<: *role
    command: [origin]
    environment:
      <<: *settings
      HEADWATER_NODE_ID: origin-1
      HEADWATER_ADVERTISE_HOST: origin-1
      HEADWATER_PUBLIC_RTMP_URL: rtmp://${PUBLIC_HOST:-127.0.0.1}:1937
      HEADWATER_PUBLIC_HTTP_URL: http://${PUBLIC_HOST:-127.0.0.1}:8082
    ports: ["${BIND_ADDRESS:-127.0.0.1}:1937:1935", "${BIND_ADDRESS:-127.0.0.1}:8082:8080"]
    volumes: ["origin-1:/var/lib/headwater"]

  origin-2:
    <<: *role
    command: [origin]
    environment:
      <<: *settings
      HEADWATER_NODE_ID: origin-2
      HEADWATER_ADVERTISE_HOST: origin-2
      HEADWATER_PUBLIC_RTMP_URL: rtmp://${PUBLIC_HOST:-127.0.0.1}:1938
      HEADWATER_PUBLIC_HTTP_URL: http://${PUBLIC_HOST:-127.0.0.1}:8083
    ports: ["${BIND_ADDRESS:-127.0.0.1}:1938:1935", "${BIND_ADDRESS:-127.0.0.1}:8083:8080"]
    volumes: ["origin-2:/var/lib/headwater"]

volumes:
  redis:
  origin-1:
  origin-2:
