import { flag, host, integer, line, listOf, port } from '../formats.ts';
import { optional, setting } from '../setting.ts';

export const transports = {
  rtmpsPort: optional(port, 'Port for RTMPS. Unset, there is none.'),
  tls: {
    certFile: optional(listOf(line), 'PEM certificate chain, read again when it changes. With several, SNI chooses.'),
    keyFile: optional(listOf(line), 'PEM key of each certificate, in the same order.'),
    caFile: optional(
      line,
      "PEM file of the authority that signed other nodes' certificates. Unset, the system's are used.",
    ),
    linkName: optional(
      host,
      "The name that other nodes' certificates must have. Unset, it is each node's advertiseHost.",
    ),
  },
  linkTls: setting(flag, false, 'Whether other nodes link to this one over TLS: on linkPort, or else on rtmpsPort.'),
  rtmpt: setting(flag, false, 'Whether RTMP may be tunnelled through httpPort, and through rtmpsPort as RTMPTS.'),
  maxTunnels: setting(integer(1, 1_000_000), 1000, 'Open RTMPT tunnels on one node.'),
  rtmpe: setting(flag, false, 'Whether RTMPE is taken on rtmpPort and in tunnels. It is obfuscation, not security.'),
};
