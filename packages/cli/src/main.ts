#!/usr/bin/env node
import { StartError } from '@headwater/runtime';
import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { addCtlCommands } from './commands/ctl.ts';
import { addRoleCommands } from './commands/roles.ts';
import { addCameraCommands, addLoadCommands, addPublishCommands, addRtmpdumpCommands } from './commands/tools.ts';

const program = new Command('headwater')
  .description('A live-streaming cluster: publish over RTMP to any origin, play from any edge.')
  .version(manifest.version)
  .enablePositionalOptions();
addRoleCommands(program);
addCtlCommands(program);
addLoadCommands(program);
addPublishCommands(program);
addCameraCommands(program);
addRtmpdumpCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof StartError)) throw error;
  console.error(`headwater: ${error.message}`);
  process.exit(1);
}
