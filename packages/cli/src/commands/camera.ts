import type { Command } from 'commander';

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
