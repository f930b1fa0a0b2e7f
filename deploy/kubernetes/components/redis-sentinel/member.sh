#!/bin/sh
# One of the Redis servers in MEMBERS, known to the others as SELF.
# Usage: member.sh redis | sentinel | is-ready | hand-over
set -eu

SENTINEL_FILE=/data/sentinel.conf

ask() {
  host=$1 port=$2
  shift 2
  timeout 2 redis-cli -h "$host" -p "$port" "$@" 2>/dev/null || true
}

peers() {
  for member in $MEMBERS; do [ "$member" = "$SELF" ] || echo "$member"; done
}

master_according_to() {
  ask "$1" 26379 sentinel get-master-addr-by-name headwater | grep -xF "$(echo "$MEMBERS" | tr ' ' '\n')" || true
}

# What the other Sentinels say; with none up, what ours last knew; in a new cluster, the first member.
find_master() {
  {
    for peer in $(peers); do master_according_to "$peer"; done
    awk '$1 == "sentinel" && $2 == "monitor" { print $4 }' "$SENTINEL_FILE" 2>/dev/null || true
    echo "${MEMBERS%% *}"
  } | sed -n 1p
}

has_data() {
  [ -d /data/appendonlydir ]
}

peer_has_data() {
  for peer in $(peers); do ask "$peer" 6379 dbsize; done | grep -q '^[1-9]'
}

start_redis() {
  # A master that came back with an empty volume would empty its replicas too.
  while master=$(find_master) && [ "$master" = "$SELF" ] && ! has_data && peer_has_data; do
    echo 'This server was the master and has lost its data. Waiting for the Sentinels to choose another.'
    sleep 1
  done
  # A master that is cut off from both replicas refuses writes, which it would lose on rejoining.
  set -- "replica-announce-ip $SELF" 'min-replicas-to-write 1'
  [ "$master" = "$SELF" ] || set -- "replicaof $master 6379" "$@"
  exec sh /etc/headwater/start-redis.sh "$@"
}

# Left to itself, a new Sentinel may take ten seconds to find the replicas, and cannot fail over until then.
first_knowledge() {
  master=$(find_master)
  echo "sentinel monitor headwater $master 6379 2"
  for member in $MEMBERS; do [ "$member" = "$master" ] || echo "sentinel known-replica headwater $member 6379"; done
}

start_sentinel() {
  # Only what the Sentinel has learnt is carried over, so that a new password or time-out takes effect.
  learnt=$(grep -E '^sentinel (monitor|known-[a-z]+|[a-z]+-epoch) ' "$SENTINEL_FILE" 2>/dev/null || true)
  [ -n "$learnt" ] || learnt=$(first_knowledge)
  umask 077
  cat > "$SENTINEL_FILE.new" <<END
bind 0.0.0.0
port 26379
dir /data
requirepass "$REDISCLI_AUTH"
sentinel resolve-hostnames yes
sentinel announce-hostnames yes
sentinel announce-ip $SELF
sentinel myid $(echo "$SELF" | sha1sum | cut -c 1-40)
$learnt
sentinel auth-pass headwater "$REDISCLI_AUTH"
sentinel down-after-milliseconds headwater 3000
sentinel failover-timeout headwater 10000
END
  mv "$SENTINEL_FILE.new" "$SENTINEL_FILE"
  exec redis-server "$SENTINEL_FILE" --sentinel
}

# The kubelet limits its time. BusyBox's `timeout` would leave an orphan behind at every probe.
is_ready() {
  redis-cli -h "$POD_IP" -p 6379 info replication | grep -qE '^(role:master|master_link_status:up)'
}

# Before a master stops, a replica takes over, so that nobody waits for the Sentinels to notice.
hand_over() {
  ask "$POD_IP" 6379 info replication | grep -q '^role:master' || return 0
  # A write taken from here on might never reach the new master.
  ask "$POD_IP" 6379 config set min-replicas-to-write 99
  for _ in $(seq 15); do
    for peer in $(peers); do
      master=$(master_according_to "$peer")
      [ -n "$master" ] || continue
      [ "$master" = "$SELF" ] || return 0
      # Only one Sentinel is asked: two would each promote a replica.
      ask "$peer" 26379 sentinel failover headwater
      break
    done
    [ -n "$master" ] || return 0
    sleep 1
  done
}

case $1 in
  redis) start_redis ;;
  sentinel) start_sentinel ;;
  is-ready) is_ready ;;
  hand-over) hand_over ;;
  *) echo "unknown command $1" >&2; exit 2 ;;
esac
