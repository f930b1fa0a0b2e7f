import { open, rm } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '@headwater/runtime';
import { CtlError, ExitCode } from './ctl-error.ts';

/** Writes a response's body to a new file, or for `-` to stdout. It overwrites nothing, and leaves no half file. */
export async function saveFile({ body }: Response, file: string): Promise<void> {
  const source = Readable.fromWeb(body as never);
  const handle =
    file === '-'
      ? undefined
      : await open(file, 'wx').catch((error) => {
          source.destroy();
          throw new CtlError(`cannot create the file: ${messageOf(error)}`, ExitCode.refused);
        });
  try {
    await pipeline(source, handle?.createWriteStream() ?? process.stdout);
  } catch (error) {
    if (handle) await rm(file, { force: true });
    throw new CtlError(`the download broke off: ${messageOf(error)}`, ExitCode.unreachable);
  }
}
