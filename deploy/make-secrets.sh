#!/bin/sh
# Prints a new set of secrets as NAME=value lines, for a Kubernetes Secret or Compose's .env file.
set -eu

for name in CLUSTER_SECRET API_TOKEN API_READ_TOKEN NATS_PASSWORD REDIS_PASSWORD; do
  value=$(od -An -v -N32 -tx1 /dev/urandom | tr -d ' \n')
  [ ${#value} -eq 64 ] || { echo 'cannot read /dev/urandom' >&2; exit 1; }
  echo "$name=$value"
done
