/** Where a player asks for directions, beside `player.js`. */
export const DIRECTIONS_FILE = 'edges.json';
/** A player asks its node this often, so a draining node must stay for longer. */
export const DIRECTIONS_EVERY_MS = 2000;

/** What a node, or control, tells a player about where to play. */
export interface Directions {
  /** False on control, and on a node that is draining. */
  readonly serves: boolean;
  /** Edges to go to, the best first. A player is told in advance, since a dead node can tell it nothing. */
  readonly others: readonly EdgeAddress[];
}

export interface EdgeAddress {
  readonly httpUrl: string;
  readonly httpsUrl?: string | undefined;
}

const OTHERS = 3;

/** A few edges, each chosen from those that are left. */
export async function chooseOthers(
  choose: (avoid: string[]) => Promise<(EdgeAddress & { readonly id: string }) | undefined>,
): Promise<EdgeAddress[]> {
  const chosen = new Map<string, EdgeAddress>();
  while (chosen.size < OTHERS) {
    const node = await choose([...chosen.keys()]);
    if (!node || chosen.has(node.id)) break;
    chosen.set(node.id, { httpUrl: node.httpUrl, httpsUrl: node.httpsUrl });
  }
  return [...chosen.values()];
}
