#!/usr/bin/env node
import {
  createLogger,
  isolateNameLookups,
  loadSettings,
  StartError,
  withholdStrayOutput,
  writeToStderr,
} from '@headwater/runtime';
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
// These change the whole process, which is right for a server, but not for the tools or for the library's host.
for (const role of program.commands) {
  role.hook('preAction', () => {
    isolateNameLookups();
    withholdStrayOutput(createLogger(loadSettings({ flags: role.opts(), env: process.env })));
  });
}
addCtlCommands(program);
addLoadCommands(program);
addPublishCommands(program);
addCameraCommands(program);
addRtmpdumpCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof StartError)) throw error;
  writeToStderr(`headwater: ${error.message}\n`);
  process.exit(1);
}
