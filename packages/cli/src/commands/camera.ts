import type { Command } from 'commander';

export function addCameraCommands(_program: Command): void {}
