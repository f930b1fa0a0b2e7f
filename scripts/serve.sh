# `npm start`. A certificate in the environment opens the usual HTTPS ports, unless it names others.
if [ -n "$HEADWATER_TLS_CERT_FILE" ]; then
  export HEADWATER_HTTPS_PORT="${HEADWATER_HTTPS_PORT:-8443}" HEADWATER_API_HTTPS_PORT="${HEADWATER_API_HTTPS_PORT:-1986}"
fi
exec node dist/headwater.js serve "$@"
