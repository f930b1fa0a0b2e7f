import type { Command } from 'commander';

/** These two read their own arguments, by getopt's rules. */
export function addRtmpdumpCommands(program: Command): void {
  const add = (name: string, summary: string, load: () => Promise<(args: string[]) => Promise<number>>) =>
    program
      .command(name)
      .description(summary)
      .helpOption(false)
      .allowUnknownOption()
      .allowExcessArguments()
      .action(async () => {
        // Commander's own list lacks any `--`, which here may be an option's value.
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
