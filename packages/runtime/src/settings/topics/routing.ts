import { addressRange, flag, line, listOf, regionCoordinates, regionRange } from '../formats.ts';
import { optional, setting } from '../setting.ts';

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
