import { defineConfig } from 'vitest/config';

// Measurements take minutes and need the machine to themselves, so they are no part of `npm test`.
export default defineConfig({
  test: {
    include: ['test/**/*.measure.ts'],
    setupFiles: ['test/kit/vitest-setup.ts'],
    fileParallelism: false,
    disableConsoleIntercept: true,
    reporters: ['verbose'],
    testTimeout: 3_600_000,
    hookTimeout: 120_000,
  },
});
