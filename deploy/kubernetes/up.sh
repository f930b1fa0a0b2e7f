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

printf '%s\n' "$manifests" | kubectl apply --filename -

# Made once: new secrets would lock out the pods that run, and every token that was given out.
existing=$(kubectl --namespace "$namespace" get secret headwater --ignore-not-found --output name)
if [ -z "$existing" ]; then
  secrets=$(sh "$here/../make-secrets.sh")
  echo "$secrets" | kubectl --namespace "$namespace" create secret generic headwater --from-env-file /dev/stdin
fi

kubectl --namespace "$namespace" rollout status statefulset,deployment \
  --selector app.kubernetes.io/component --timeout 15m
