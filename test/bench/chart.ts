export interface Bar {
  readonly workload: string;
  readonly server: string;
  readonly cpuPercent: number;
  readonly delayMs: number;
  /** False if the server did not keep up. */
  readonly clean: boolean;
}

const [WIDTH, LEFT, FULL_CORE, ROW] = [760, 160, 380, 24];

/** CPU by workload and server, with the delay beside each bar, as SVG. */
export function drawChart(bars: readonly Bar[]): string {
  const parts: string[] = [];
  let y = 8;
  for (const [index, { workload, server, cpuPercent, delayMs, clean }] of bars.entries()) {
    if (workload !== bars[index - 1]?.workload) {
      y += ROW + 8;
      parts.push(`<text x="16" y="${y}" font-weight="600">${workload}</text>`);
    }
    y += ROW;
    const width = Math.round((cpuPercent / 100) * FULL_CORE);
    parts.push(
      `<text x="${LEFT - 10}" y="${y}" text-anchor="end">${server}</text>`,
      `<rect x="${LEFT}" y="${y - 13}" width="${width}" height="17" rx="3" fill="${server === 'Headwater' ? '#0b7285' : '#adb5bd'}"/>`,
      `<text x="${LEFT + width + 8}" y="${y}">${Math.round(cpuPercent)}%, ${clean ? `${delayMs} ms` : 'did not keep up'}</text>`,
    );
  }
  const height = y + ROW;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="system-ui, sans-serif" font-size="14" fill="#212529">
<title>Server CPU as a share of one core, with the 99th-percentile delay</title>
<rect width="${WIDTH}" height="${height}" fill="#fff"/>
<text x="${WIDTH - 16}" y="24" text-anchor="end" fill="#6c757d">CPU as a share of one core, 99th-percentile delay</text>
${parts.join('\n')}
</svg>
`;
}
