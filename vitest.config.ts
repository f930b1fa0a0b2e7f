import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    setupFiles: ['test/kit/vitest-setup.ts'],
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['{packages,services}/**/*.test.ts'],
          // Some of these start a real Redis or NATS, perhaps on a busy machine.
          testTimeout: 30_000,
          hookTimeout: 30_000,
          // By default one core is left idle, which on two doubles the time.
          maxWorkers: '100%',
        },
      },
      {
        extends: true,
        test: {
          name: 'system',
          include: ['test/**/*.test.ts'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
          // Each file runs several servers and encoders in real time, so these go two at once, after the unit tests.
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
