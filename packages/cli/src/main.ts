#!/usr/bin/env node
import { StartError } from '@headwater/runtime';
import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { addCameraCommands } from './commands/camera.ts';
import { addCtlCommands } from './commands/ctl.ts';
import { addLoadCommands } from './commands/load.ts';
import { addPublishCommands } from './commands/publish.ts';
import { addRoleCommands } from './commands/roles.ts';
import { addRtmpdumpCommands } from './commands/rtmpdump.ts';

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
