/**
 * Two sites and the link between them. The test process is on the near site's main host, which is also its router.
 *
 *   near hosts ──veth── main host ══ emulated link ══ far site
 *                           └───── veth, for tests ─────┘
 *
 * Nodes know the far site by the address behind the link. Tests use the other, so their clients are local to a node.
 */
import type { Host } from '../../kit/headwater.ts';
import { startLink } from './link.ts';
import { createNamespace, leaveMachineNetwork } from './namespaces.ts';

export interface NetworkHost extends Host {
  /** Where the other hosts reach it. */
  readonly advertised: string;
}

export interface NearHost extends NetworkHost {
  /** From now on nothing comes from it: no reset, and no ICMP error from the router. */
  vanish(): Promise<void>;
}

export type Network = Awaited<ReturnType<typeof startNetwork>>;

const NEAR_PREFIX = '10.77.0';
const MAIN = `${NEAR_PREFIX}.1`;
const FAR = '10.77.1.1';
const BYPASS = { near: '10.77.2.1', far: '10.77.2.2' };
/** Every near host has a veth to itself, so they can all have the same. */
const HOST_MAC = '02:00:00:00:00:01';

export const CONGESTION_CONTROL = process.env.HEADWATER_TEST_CONGESTION_CONTROL ?? 'bbr';

/** Once in a test file, before it opens any socket. */
export async function startNetwork(congestionControl = CONGESTION_CONTROL) {
  const main = await leaveMachineNetwork();
  const far = await createNamespace();
  const link = await startLink('to-far', 'to-near');
  const route = (rule: string) => `ip route add ${rule} congctl ${congestionControl}`;

  await main.configure(
    'echo 1 > /proc/sys/net/ipv4/ip_forward',
    `ip address add ${MAIN}/32 dev lo`,
    'ip link set to-far txqueuelen 10000 up',
    `${route(`${FAR} dev to-far src ${MAIN}`)} || { echo 'Is the module tcp_${congestionControl} loaded?'; exit 1; }`,
    `ip link set to-near netns ${far.pid}`,
    `ip link add bypass type veth peer name bypass netns ${far.pid}`,
    `ip address add ${BYPASS.near}/30 dev bypass`,
    'ip link set bypass up',
  );
  await far.configure(
    `ip address add ${FAR}/32 dev to-near`,
    'ip link set to-near txqueuelen 10000 up',
    route(`${NEAR_PREFIX}.0/24 dev to-near`),
    `ip address add ${BYPASS.far}/30 dev bypass`,
    'ip link set bypass up',
  );

  let lastHostNumber = 1;
  async function addNearHost(): Promise<NearHost> {
    const number = ++lastHostNumber;
    const [address, device] = [`${NEAR_PREFIX}.${number}`, `host${number}`];
    const host = await createNamespace();
    await main.configure(
      `ip link add ${device} type veth peer name eth0 address ${HOST_MAC} netns ${host.pid}`,
      `ip link set ${device} up`,
      route(`${address} dev ${device} src ${MAIN}`),
      // Otherwise ARP would notice that the host has vanished, and the router would tell those who call it.
      `ip neighbour add ${address} lladdr ${HOST_MAC} dev ${device} nud permanent`,
    );
    await host.configure(
      `ip address add ${address}/32 dev eth0`,
      'ip link set eth0 up',
      ...[`${NEAR_PREFIX}.0/24`, FAR].map((target) => route(`${target} via ${MAIN} dev eth0 onlink`)),
    );
    const vanish = () => host.configure('ip address flush dev eth0');
    return { address, advertised: address, launcher: host.launcher, vanish };
  }

  return {
    link,
    main: { address: MAIN, advertised: MAIN, launcher: [] } satisfies NetworkHost,
    far: { address: BYPASS.far, advertised: FAR, launcher: far.launcher } satisfies NetworkHost,
    addNearHost,
    /** For what the far site sends on connections that are opened from now on. */
    setFarCongestionControl: (name: string) =>
      far.configure(`ip route replace ${NEAR_PREFIX}.0/24 dev to-near congctl ${name}`),
  };
}
