export type Tone = 'good' | 'warning' | 'bad' | 'neutral';

export function Badge({ tone, children }: { tone: Tone; children: string }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}
