import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../kit/repository.ts';

/** The Node that the image ships, from npm. That one is for Linux; elsewhere HEADWATER_TEST_NODE has to name it. */
export const IMAGE_NODE =
  process.env.HEADWATER_TEST_NODE ?? join(ROOT, `test/node_modules/node-linux-${process.arch}/bin/node`);

/** The Dockerfile's instructions, as `[name, text]`, for each stage. */
export const STAGES = readFileSync(join(ROOT, 'deploy/Dockerfile'), 'utf8')
  .split(/^(?=FROM )/m)
  .slice(1)
  .map((stage) => [...stage.matchAll(/^([A-Z]+) (.*)$/gm)].map(([, name, text]) => [name, text]));

const final = Object.fromEntries(STAGES.at(-1));

export const IMAGE = {
  entrypoint: JSON.parse(final.ENTRYPOINT),
  command: JSON.parse(final.CMD),
  env: Object.fromEntries(final.ENV.split(' ').map((pair) => pair.split('='))),
  user: final.USER,
  ports: final.EXPOSE.split(' ').map(Number),
};
