import { createRequire } from 'node:module';
import { temporaryFolder } from './folders.ts';
import { freePort, isListening } from './ports.ts';
import { startProcess } from './process.ts';
import { waitFor } from './wait.ts';

export async function startNodeMediaServer() {
  const port = await freePort();
  const config = JSON.stringify({ bind: '127.0.0.1', rtmp: { port }, store: { path: temporaryFolder() } });
  const main = JSON.stringify(createRequire(import.meta.url).resolve('node-media-server'));
  const { pid } = startProcess(process.execPath, ['-e', `new (require(${main}))(${config}).run()`], {
    cwd: temporaryFolder(),
  });
  await waitFor('Node-Media-Server', () => isListening(port), 60_000);
  return { url: `rtmp://127.0.0.1:${port}`, pid };
}
