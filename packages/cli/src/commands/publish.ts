import type { Command } from 'commander';

export function addPublishCommands(_program: Command): void {}
