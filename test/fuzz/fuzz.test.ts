import { afterAll, expect, test } from 'vitest';
import { Campaign } from './campaign.ts';
import { FAULTY } from './faulty.ts';
import { TARGETS } from './targets/index.ts';

const seconds = Number(process.env.HEADWATER_TEST_FUZZ_SECONDS ?? 0);
const names = Object.keys(TARGETS);
const job = {
  seed: Number(process.env.HEADWATER_TEST_FUZZ_SEED ?? 1935),
  inputs: 600,
  forMs: (seconds * 1000) / names.length,
  swollenBytes: 60_000,
};

const campaign = new Campaign();
const tallies = {};
afterAll(async () => {
  await campaign.close();
  if (seconds > 0) console.table(tallies);
});

test.each(names)('%s', { timeout: 120_000 + job.forMs }, async (name) => {
  const tally = await campaign.run({ ...job, name });
  tallies[name] = tally;
  // Inputs that all stop at the first header would prove nothing.
  expect(tally.accepted / tally.inputs).toBeGreaterThan(0.1);
});

test.each(Object.keys(FAULTY))('a planted fault is found: %s', async (name) => {
  const hangCpuMs = name === 'a hang' ? 200 : undefined;
  await expect(campaign.run({ ...job, name, seed: 1, inputs: 2000, forMs: 0 }, hangCpuMs)).rejects.toThrow(name);
});
