import { existsSync } from 'node:fs';
import { toError } from '@headwater/hub';
import { Download } from './download.ts';
import { Exit, Failure } from './failure.ts';
import { Log } from './log.ts';
import { GENERAL_OPTIONS, type Options, option, readCommandLine, readInteger, STREAM_OPTIONS } from './options.ts';
import { FileOutput, standardOutput } from './output.ts';
import { toPlayRequest } from './play-request.ts';
import { findResumePoint } from './resume-point.ts';
import { withFetchedSwf } from './swf-cache.ts';

const DEFAULTS = { bufferMs: 10 * 60 * 60 * 1000, timeoutMs: 30_000 };
/** How long after a signal the process waits for a blocked output before it exits. */
const LAST_WRITE_MS = 5000;

const OPTIONS = [
  ...STREAM_OPTIONS,
  option('-o --flv file', 'where to save; default, or -: stdout', (output) => ({ output })),
  option('-e --resume', 'go on with a partial file', () => ({ resume: true })),
  option('-k --skip count', 'resume this many keyframes earlier', (count) => ({ skip: readInteger(count) })),
  option('-R --realtime', 'do not pause and unpause to speed the server up', () => ({ realtime: true })),
  option('-# --hashes', 'show progress as a # for each percent', () => ({ hashes: true })),
  ...GENERAL_OPTIONS,
];

/** `headwater dump`. Returns the exit code. */
export async function runDump(args: string[]): Promise<number> {
  const log = new Log();
  try {
    const options = readCommandLine('dump', OPTIONS, args, log);
    return options ? await dump(options, log) : Exit.success;
  } catch (error) {
    log.error(toError(error).message);
    return error instanceof Failure ? error.exitCode : Exit.failed;
  }
}

async function dump(options: Options, log: Log): Promise<number> {
  const asked = toPlayRequest(options, DEFAULTS, log);
  const path = options.output === '-' ? undefined : options.output;
  const resumes = options.resume && path !== undefined && !asked.live;
  if (options.resume && !resumes) log.warn('--resume is ignored: it needs a file, and a stream that is not live');
  const point = resumes ? findResumePoint(path, options.skip ?? 0) : undefined;
  const startMs = point?.frame.timestampMs ?? asked.startMs;
  if (asked.stopMs && asked.stopMs <= startMs) {
    log.info('Already completed: --stop is not past the start');
    return Exit.success;
  }

  const keepBytes = resumes && existsSync(path) ? (point?.keepBytes ?? 0) : undefined;
  const output = path === undefined ? standardOutput() : await FileOutput.open(path, keepBytes);
  const signal = abortOnSignals();
  const request = await withFetchedSwf({ ...asked, startMs }, options, log, signal);
  return new Download(request, options, point, log).run(output, signal);
}

function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) {
    process.on(name, () => {
      controller.abort(new Error('interrupted'));
      setTimeout(() => process.exit(Exit.incomplete), LAST_WRITE_MS);
    });
  }
  return controller.signal;
}
