import type { Command } from 'commander';

export function addRtmpdumpCommands(_program: Command): void {}
