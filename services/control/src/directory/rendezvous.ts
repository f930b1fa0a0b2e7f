/** FNV-1a, then a finishing mix, since ids that differ in one digit must not score alike. */
function hash(text: string, seed = 0x811c9dc5): number {
  let value = seed;
  for (let index = 0; index < text.length; index++) value = Math.imul(value ^ text.charCodeAt(index), 0x01000193);
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return (value ^ (value >>> 16)) >>> 0;
}

/**
 * Rendezvous hashing: every replica picks the same node for a key, and when a node joins or leaves, only its keys move.
 */
export function rendezvous<Node extends { readonly id: string }>(
  key: string,
  nodes: readonly Node[],
): Node | undefined {
  const seed = hash(key);
  let best: Node | undefined;
  let bestScore = -1;
  for (const node of nodes) {
    const score = hash(node.id, seed);
    if (score > bestScore) [best, bestScore] = [node, score];
  }
  return best;
}
