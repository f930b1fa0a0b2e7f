apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: headwater-nats
spec:
  template:
    spec:
      containers:
        - name: nats
          command: [nats-server, --config, /etc/headwater/cluster.conf]
          env:
            # Named again to keep it ahead of the variables that are made from it.
            - name: NATS_PASSWORD
            - name: ROUTE_0
              value: '"nats://route:$(NATS_PASSWORD)@headwater-nats-0.headwater-nats-peers:6222"'
            - name: ROUTE_1
              value: '"nats://route:$(NATS_PASSWORD)@headwater-nats-1.headwater-nats-peers:6222"'
            - name: ROUTE_2
              value: '"nats://route:$(NATS_PASSWORD)@headwater-nats-2.headwater-nats-peers:6222"'
          ports:
            - { name: route, containerPort: 6222 }
          # A server is healthy before it has routes. It gets time to find the others before clients come and the next
          # one goes. Not by minReadySeconds, which some releases of Kubernetes ignore under the Parallel policy.
          readinessProbe:
            initialDelaySeconds: 5
