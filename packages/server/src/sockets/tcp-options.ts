/** For every listener. Keepalive finds clients that vanished while nothing was being sent to them. */
export const tcpOptions = Object.freeze({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 });
