#!/bin/sh
# Starts Redis, with each argument as a further directive.
set -eu

# With its log turned on Redis ignores a snapshot, so a backup that was left here becomes the base of a new log.
if [ -f /data/restore.rdb ]; then
  redis-check-rdb /data/restore.rdb
  [ ! -d /data/appendonlydir ] || mv /data/appendonlydir "/data/before-restore-$(date +%s)"
  mkdir /data/appendonlydir
  echo 'file appendonly.aof.1.base.rdb seq 1 type b' > /data/appendonlydir/appendonly.aof.manifest
  mv /data/restore.rdb /data/appendonlydir/appendonly.aof.1.base.rdb
fi

# Passwords go in by stdin, so that `ps` does not show them.
exec redis-server /etc/headwater/redis.conf - <<END
$(printf '%s\n' "$@")
requirepass "$REDISCLI_AUTH"
masterauth "$REDISCLI_AUTH"
END
