import { createReadStream, fstatSync, statSync } from 'node:fs';
import { BaichuanDemuxer, type BaichuanPacket, FrameMaker, UlawEncoder } from '@headwater/baichuan';
import { StartError } from '@headwater/runtime';
import { FlvFile } from './flv-file.ts';
import { RemuxReport } from './report.ts';

/** Converts a capture to FLV, skipping damaged packets, and returns a readable report. */
export async function remux(inputPath: string, outputPath: string): Promise<string> {
  const demuxer = new BaichuanDemuxer();
  // AAC would pad the sound to whole frames of 128 ms.
  const maker = new FrameMaker(new UlawEncoder());
  const report = new RemuxReport();
  const output = new FlvFile(outputPath);

  function keep(packets: BaichuanPacket[]): void {
    const frames = packets.flatMap((packet) => maker.convert(packet));
    report.add(packets, frames);
    output.write(frames);
  }

  try {
    refuseSameFile(inputPath, outputPath);
    for await (const bytes of inputPath === '-' ? process.stdin : createReadStream(inputPath)) {
      keep(demuxer.push(bytes));
    }
    keep(demuxer.end());
    output.close();
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new StartError(`cannot remux ${inputPath} to ${outputPath}: ${error.message}`, { cause: error });
  }

  const skipped = report.describeSkipped(demuxer.stats, maker.unusablePackets);
  if (output.isEmpty) throw new StartError(`${inputPath} holds no playable Baichuan media; ${skipped}`);
  return [...report.describeFound(), skipped].join('\n');
}

function refuseSameFile(inputPath: string, outputPath: string): void {
  const input = inputPath === '-' ? fstatSync(process.stdin.fd) : statSync(inputPath);
  const output = statSync(outputPath, { throwIfNoEntry: false });
  if (input.isFile() && input.dev === output?.dev && input.ino === output.ino) {
    throw new StartError(`${outputPath} is the capture itself: choose another file to write`);
  }
}
