import { type FileHandle, mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';

/** After a crash the file has its old content or its new one, never a part. Only its owner can read it. */
export async function writeFileAtomically(file: string, content: string | readonly Buffer[]): Promise<void> {
  const unfinished = `${file}.${process.pid}.tmp`;
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  try {
    await syncing(unfinished, 'w', typeof content === 'string' ? [Buffer.from(content)] : content);
    await rename(unfinished, file);
  } catch (error) {
    await rm(unfinished, { force: true });
    throw error;
  }
  // The rename is durable only once the folder has been synced too. Windows cannot open a folder.
  if (process.platform !== 'win32') await syncing(dirname(file), 'r');
}

async function syncing(path: string, flags: string, pieces?: readonly Buffer[]): Promise<void> {
  const handle = await open(path, flags, 0o600);
  try {
    if (pieces) await writeAll(handle, pieces);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** A disk that fills up partway gives a short count, and an error only to the write after. */
async function writeAll(handle: FileHandle, pieces: readonly Buffer[]): Promise<void> {
  let { bytesWritten } = await handle.writev([...pieces]);
  for (const piece of pieces) {
    if (bytesWritten < piece.length) await handle.writeFile(piece.subarray(bytesWritten));
    bytesWritten = Math.max(0, bytesWritten - piece.length);
  }
}
