import { type Command, InvalidArgumentError } from 'commander';
import type { LoadFlags } from '../load/load.ts';

function between(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

export function addLoadCommands(program: Command): void {
  program
    .command('load')
    .description('load-test an RTMP server of your own with synthetic H.264 and AAC')
    .argument('<url>', 'such as rtmp://127.0.0.1/live/load; with several publishers each adds its number to the name')
    .option('--play-url <url>', 'where viewers connect, if not to the same address')
    .option('-p, --publishers <count>', 'streams', between(1, 100_000), 1)
    .option('-v, --viewers <count>', 'viewers of each stream', between(0, 100_000), 10)
    .option('-b, --bitrate <kbit/s>', 'of each stream, at least 150', between(150, 200_000), 2500)
    .option('-d, --duration <seconds>', 'how long to measure, once everyone has joined', between(1, 86_400), 10)
    .option('--ramp <seconds>', 'the time over which viewers join', between(0, 3600), 2)
    .option('--keyframe <KiB>', "the size of each keyframe; default 8 times another picture's", between(1, 8000))
    .option('--server-pid <pid>', "also report this local process's CPU and memory (Linux)", between(1, 2 ** 31))
    .option('--json', 'print the result as JSON')
    .addHelpText('after', '\nIt exits with 1 if a client failed, a viewer got no picture, or a frame was lost.')
    .action(async (url: string, flags: LoadFlags) => {
      const { load } = await import('../load/load.ts');
      await load(url, flags);
    });
}
