import type { Track } from './api/types.ts';

const CODEC_NAMES: Record<string, string> = { h264: 'H.264', opus: 'Opus' };
const THREE_DIGITS = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

function scaled(value: number, units: readonly string[]): string {
  const [unit, ...larger] = units;
  return value >= 999.5 && larger.length > 0 ? scaled(value / 1000, larger) : `${THREE_DIGITS.format(value)} ${unit}`;
}

export const formatBitrate = (bitsPerSecond: number) => scaled(bitsPerSecond, ['b/s', 'kb/s', 'Mb/s', 'Gb/s', 'Tb/s']);
export const formatBytes = (bytes: number) => scaled(bytes, ['B', 'kB', 'MB', 'GB', 'TB']);
export const formatCount = (count: number) => Math.round(count).toLocaleString('en');
export const formatCountOf = (count: number, noun: string) => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
export const formatPercent = (share: number) => `${Math.round(100 * share)}%`;
export const formatClock = (time: string | number) => new Date(time).toLocaleTimeString([], { hourCycle: 'h23' });
export const formatDate = (time: string) =>
  new Date(time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });

export function formatDuration(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  const [minutes, hours] = [Math.floor(seconds / 60), Math.floor(seconds / 3600)];
  if (hours >= 24) return `${Math.floor(hours / 24)}d ${hours % 24}h`;
  if (hours > 0) return `${hours}h ${minutes % 60}m`;
  return minutes > 0 ? `${minutes}m ${seconds % 60}s` : `${seconds}s`;
}

export const formatAge = (since: string | undefined) => (since ? formatDuration(Date.now() - Date.parse(since)) : '–');

export function formatTrack({ codec, width, height, sampleRate }: Track): string {
  const name = CODEC_NAMES[codec] ?? codec.toUpperCase();
  if (width && height) return `${name} ${width}×${height}`;
  return sampleRate ? `${name} ${sampleRate / 1000} kHz` : name;
}

/** The API's messages are clauses. */
export const asSentence = (clause: string) => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;
