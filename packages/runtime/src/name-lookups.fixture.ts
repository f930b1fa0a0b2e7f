// Asks for `dead` names that never resolve, then for localhost in each way, and prints what came within `waitMs`.
import dns from 'node:dns';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { promisify } from 'node:util';
import { isolateNameLookups } from './name-lookups.ts';

const { isolate, dead, waitMs } = JSON.parse(process.argv[2]);
if (isolate) isolateNameLookups();
for (const name of dead) connect(1, name);

const server = createServer().listen(0, '127.0.0.1', async () => {
  setTimeout(() => console.log('"starved"'), waitMs);
  const socket = connect(server.address().port, 'localhost');
  const answers = await Promise.all([
    once(socket, 'connect').then(() => socket.remoteAddress),
    lookup('localhost', 4),
    promisify(dns.lookup)('localhost', { family: 4 }),
    lookup('localhost', { family: 4, all: true }).then(([first]) => first),
    lookup('no..name').catch(({ code, message }) => ({ code, message })),
  ]);
  console.log(JSON.stringify(answers));
});
