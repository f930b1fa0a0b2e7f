// A process that logs, and whose stop goes as its argument says: `finishes`, `fails` or `hangs`.
import { createLogger, onShutdown } from './index.ts';

const log = createLogger({ logLevel: 'info', logFormat: 'json' });
const outcome = process.argv[2];

onShutdown(async (signal) => {
  log.info('stopping');
  await new Promise(setImmediate);
  console.log(`stop on ${signal}`);
  if (outcome === 'fails') throw new Error('the disk is full');
  if (outcome === 'hangs') await new Promise(() => {});
});
setInterval(() => log.info('running'), 10);
console.log('started');
