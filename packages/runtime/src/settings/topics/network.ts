import {
  addressRange,
  flag,
  host,
  integer,
  line,
  listOf,
  port,
  regionCoordinates,
  regionRange,
  url,
} from '../formats.ts';
import { optional, setting } from '../setting.ts';

export const addresses = {
  host: setting(host, '127.0.0.1', 'Address that every listener binds.'),
  rtmpPort: setting(port, 1935, 'Port for publishing and playing over RTMP. 0 takes any free port.'),
  httpPort: setting(port, 8080, 'Port for playing over HTTP. 0 takes any free port.'),
  httpsPort: optional(
    port,
    'Port for all that httpPort serves, over TLS, by HTTP/1.1 and HTTP/2. It needs tls.certFile. Unset, there is none.',
  ),
  apiPort: setting(port, 1985, 'Port of the control API. 0 takes any free port.'),
  apiHttpsPort: optional(
    port,
    'Port of the control API over TLS. Unset, `headwater control` takes httpsPort, and `headwater serve` has none.',
  ),
  opsPort: setting(port, 9972, 'Port of /healthz, /readyz and /metrics. 0 takes any free port.'),
  linkPort: optional(
    port,
    'A port of its own for links between nodes. Worker n takes this port plus n, or any free port if it is unset or 0.',
  ),
  advertiseHost: optional(
    host,
    'How other nodes reach this node. Unset, it is host; or, if that is 0.0.0.0 or ::, the first IPv4 address that is not loopback.',
  ),
  publicRtmpUrl: optional(
    url('rtmp', 'rtmps'),
    'How RTMP clients reach this node or its balancer. Unset, it is made from advertiseHost and the port.',
  ),
  publicHttpUrl: optional(
    url('http', 'https'),
    'How HTTP clients reach this node or its balancer. Unset, it is made from advertiseHost and the port.',
  ),
  publicHttpsUrl: optional(
    url('https'),
    'How HTTPS clients reach this node or its balancer. Unset, it is made from advertiseHost and httpsPort, if that is set.',
  ),
};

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
  rtmpt: setting(
    flag,
    false,
    'Whether RTMP may be tunnelled through httpPort, and through rtmpsPort and httpsPort as RTMPTS.',
  ),
  maxTunnels: setting(integer(1, 1_000_000), 1000, 'Open RTMPT tunnels on one node.'),
  rtmpe: setting(flag, false, 'Whether RTMPE is taken on rtmpPort and in tunnels. It is obfuscation, not security.'),
};

export const routing = {
  trustedProxies: optional(
    listOf(addressRange),
    'Addresses and CIDR ranges of the proxies whose X-Forwarded-For and PROXY headers are believed.',
  ),
  proxyProtocol: setting(flag, false, 'Whether trusted proxies start connections with a PROXY protocol header.'),
  regionRanges: optional(
    listOf(regionRange),
    'Which clients belong to which region, as region=CIDR. The first match wins.',
  ),
  regionCoordinates: optional(
    listOf(regionCoordinates),
    'Where the regions are, as region=latitude/longitude. Gives the nearest region to a client or to another region.',
  ),
  geoipFile: optional(
    line,
    'A MaxMind city database (.mmdb), which places clients that regionRanges does not. It needs regionCoordinates.',
  ),
};
