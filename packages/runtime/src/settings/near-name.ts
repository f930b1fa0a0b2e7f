const lettersOf = (name: string) => name.toLowerCase().replace(/^headwater_|[^a-z\d]/g, '');

function editDistance(from: string, to: string): number {
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (const [row, letter] of [...from].entries()) {
    const current = [row + 1];
    for (const [column, other] of [...to].entries()) {
      const replace = (previous[column] ?? 0) + (letter === other ? 0 : 1);
      current.push(Math.min(replace, (previous[column + 1] ?? 0) + 1, (current[column] ?? 0) + 1));
    }
    previous = current;
  }
  return previous[to.length] ?? 0;
}

/** The name that was probably meant: a few letters away, or the same but for a missing group or unit. */
export function nearName(unknown: string, names: readonly string[]): string | undefined {
  const written = lettersOf(unknown);
  const [nearest] = names
    .map((name) => ({ name, distance: editDistance(written, lettersOf(name)) }))
    .sort((a, b) => a.distance - b.distance);
  if (nearest && nearest.distance <= Math.max(2, written.length / 4)) return nearest.name;
  return written.length >= 4 ? names.find((name) => lettersOf(name).includes(written)) : undefined;
}
