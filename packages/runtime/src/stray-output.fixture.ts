// A process in which a library prints a password in every way that it can, and then crashes.
import { createLogger } from './logger.ts';
import { withholdStrayOutput } from './stray-output.ts';

const log = createLogger({ logLevel: 'info', logFormat: 'json' });
withholdStrayOutput(log);

function carelessLibrary() {
  for (const method of ['log', 'info', 'debug', 'warn', 'error', 'trace', 'dir', 'dirxml', 'table', 'group', 'count']) {
    console[method]('hunter2');
  }
  process.stderr.write('hunter2');
  process.emitWarning('The URL redis://:hunter2@host is invalid');
}

for (let count = 0; count < 100; count++) count === 0 ? carelessLibrary() : console.log('hunter2');
setImmediate(() => {
  log.info('still logging');
  void Promise.reject(Object.assign(new Error('refused'), { command: ['auth', 'hunter2'] }));
});
