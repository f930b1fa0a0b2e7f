import { randomBytes } from 'node:crypto';
import type { Settings } from '@headwater/runtime';

export function nodeIdFor(role: string, settings: Settings): string {
  return settings.nodeId ?? `${role}-${randomBytes(4).toString('hex')}`;
}
