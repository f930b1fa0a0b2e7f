import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';

/** After a crash the file has its old content or its new one, never a part. Only its owner can read it. */
export async function writeFileAtomically(file: string, content: string): Promise<void> {
  const unfinished = `${file}.${process.pid}.tmp`;
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  try {
    await syncing(unfinished, 'w', content);
    await rename(unfinished, file);
  } catch (error) {
    await rm(unfinished, { force: true });
    throw error;
  }
  // The rename is durable only once the folder has been synced too. Windows cannot open a folder.
  if (process.platform !== 'win32') await syncing(dirname(file), 'r');
}

async function syncing(path: string, flags: string, content?: string): Promise<void> {
  const handle = await open(path, flags, 0o600);
  try {
    if (content !== undefined) await handle.writeFile(content);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
