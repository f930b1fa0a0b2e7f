import type { Command } from 'commander';
import type { PublishFlags } from '../publish/publish.ts';

export function addPublishCommands(program: Command): void {
  program
    .command('publish')
    .description('send an FLV file to an RTMP server in real time')
    .argument('<file>', 'an FLV file, or - for standard input')
    .argument('<url>', 'such as rtmp://host/live/show?key=KEY')
    .option('--loop', 'start again at the end, until interrupted')
    .option('--fast', 'send as fast as the server takes it')
    .option('--ca <file>', 'for rtmps://, trust the certificates in this PEM file')
    .option('-q, --quiet', 'show no progress')
    .action(async (file: string, url: string, flags: PublishFlags) => {
      const { publish } = await import('../publish/publish.ts');
      await publish(file, url, flags);
    });
}
