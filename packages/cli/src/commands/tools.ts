import { type Command, InvalidArgumentError } from 'commander';
import type { LoadFlags } from '../load/load.ts';
import type { PublishFlags } from '../publish/publish.ts';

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
    .description('load-test a server of your own over RTMP, HLS or FLV')
    .argument(
      '<url>',
      'an RTMP address to publish synthetic H.264 and AAC to, or the HLS or FLV address of a live stream',
    )
    .option(
      '--play-url <url>',
      'where viewers connect, if not to the same address: RTMP, http(s)://…m3u8, or http(s):// or ws(s)://…flv',
    )
    .option('--no-publish', 'watch an RTMP stream that is live already')
    .option('--low-latency', 'HLS viewers fetch parts, with blocking reloads')
    .option('--http2', 'viewers use HTTP/2 at https:// addresses')
    .option('--ca <file>', 'for TLS, trust the certificates in this PEM file')
    .option(
      '-p, --publishers <count>',
      'streams; if there are several, each adds its number to the name',
      between(1, 100_000),
      1,
    )
    .option('-v, --viewers <count>', 'viewers of each stream', between(0, 100_000), 10)
    .option('-b, --bitrate <kbit/s>', 'of each stream, at least 150', between(150, 200_000), 2500)
    .option('-d, --duration <seconds>', 'how long to measure, once everyone has joined', between(1, 86_400), 10)
    .option('--ramp <seconds>', 'the time over which viewers join', between(0, 3600), 2)
    .option('--keyframe <KiB>', "the size of each keyframe; default 8 times another picture's", between(1, 8000))
    .option('--server-pid <pid>', "also report this local process's CPU and memory (Linux)", between(1, 2 ** 31))
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      '\nIt exits with 1 if a client failed, a viewer got no picture, or a frame was lost.\nOver HLS, or when it does not publish, a gap or a stall counts as loss.',
    )
    .action(async (url: string, flags: LoadFlags) => {
      const { load } = await import('../load/load.ts');
      await load(url, flags);
    });
}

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

export function addCameraCommands(program: Command): void {
  program
    .command('camera')
    .description('work with Reolink (Baichuan) cameras')
    .command('remux')
    .description('turn a captured Baichuan media stream into FLV')
    .argument('<in>', 'the capture, or - for standard input')
    .argument('<out.flv>', 'the file to write')
    .action(async (input: string, output: string) => {
      const { remux } = await import('../camera/remux.ts');
      console.log(await remux(input, output));
    });
}

/** `dump` and `gateway` parse their own arguments, by getopt's rules. */
export function addRtmpdumpCommands(program: Command): void {
  const add = (name: string, summary: string, load: () => Promise<(args: string[]) => Promise<number>>) =>
    program
      .command(name)
      .description(summary)
      .helpOption(false)
      .allowUnknownOption()
      .allowExcessArguments()
      .action(async () => {
        // Commander removes `--` from its list of arguments, but here it may be an option's value.
        const args = process.argv.slice(process.argv.indexOf(name, 2) + 1);
        process.exit(await (await load())(args));
      });
  add(
    'dump',
    'save a stream as FLV, with the options of rtmpdump',
    async () => (await import('../dump/run.ts')).runDump,
  );
  add(
    'gateway',
    'serve RTMP streams over HTTP, with the options of rtmpgw',
    async () => (await import('../gateway/run.ts')).runGateway,
  );
}
