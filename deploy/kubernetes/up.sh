#!/bin/sh
# Installs or upgrades an overlay in the cluster that kubectl points at, and waits until it is ready.
# Usage: up.sh dev | production | two-regions | FOLDER
set -eu

here=$(dirname "$0")
overlay=${1:?name an overlay: dev, production, two-regions or a folder}
[ ! -d "$here/overlays/$overlay" ] || overlay=$here/overlays/$overlay

manifests=$(kubectl kustomize "$overlay")
if echo "$manifests" | grep -q 'image: registry\.example\.com/'; then
  echo "set your image under images: in $overlay/kustomization.yaml" >&2
  exit 1
fi
namespace=$(echo "$manifests" | sed -n 's/^  namespace: //p' | sed -n 1p)
: "${namespace:?the overlay must set a namespace}"

# Under the Parallel policy Kubernetes may stop a pod while another is down, which can cost Redis its quorum or a stream
# its last origin. A set whose update is stuck is let through, since applying is what mends it.
fields='{.metadata.name},{.status.readyReplicas},{.spec.replicas},{.status.currentRevision},{.status.updateRevision}'
sets=$(kubectl --namespace "$namespace" get statefulset --selector app.kubernetes.io/component \
  --output "jsonpath={range .items[*]}$fields{'\n'}{end}")
short=$(echo "$sets" | awk -F , '$2 > 0 && $2 < $3 && $4 == $5 { print $1 " has only " $2 " of " $3 " pods ready" }')
if [ -n "$short" ]; then
  printf '%s\nMend that first, or go on with: kubectl apply -k %s\n' "$short" "$overlay" >&2
  exit 1
fi

printf '%s\n' "$manifests" | kubectl apply --filename -

# Made once: new secrets would lock out the pods that run, and every token that was given out.
existing=$(kubectl --namespace "$namespace" get secret headwater --ignore-not-found --output name)
if [ -z "$existing" ]; then
  secrets=$(sh "$here/../make-secrets.sh")
  echo "$secrets" | kubectl --namespace "$namespace" create secret generic headwater --from-env-file /dev/stdin
fi

kubectl --namespace "$namespace" rollout status statefulset,deployment \
  --selector app.kubernetes.io/component --timeout 15m
