// Preloaded into a server. Counts the bytes that it moves through sockets' descriptors, which Node itself never does.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const bytes = { readSync: 0, writeSync: 0 };
for (const name of Object.keys(bytes)) {
  const original = fs[name];
  fs[name] = (fd, ...rest) => {
    const count = original(fd, ...rest);
    // The standard streams of a child process are sockets too.
    if (fd > 2 && fs.fstatSync(fd).isSocket()) bytes[name] += count;
    return count;
  };
}
syncBuiltinESMExports();
process.on('exit', () => fs.writeSync(1, `\ndirect ${JSON.stringify(bytes)}\n`));
