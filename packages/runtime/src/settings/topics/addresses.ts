import { host, port, url } from '../formats.ts';
import { optional, setting } from '../setting.ts';

export const addresses = {
  host: setting(host, '127.0.0.1', 'Address that every listener binds.'),
  rtmpPort: setting(port, 1935, 'Port for publishing and playing over RTMP. 0 takes any free port.'),
  httpPort: setting(port, 8080, 'Port for playing over HTTP. 0 takes any free port.'),
  apiPort: setting(port, 1985, 'Port of the control API. 0 takes any free port.'),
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
};
