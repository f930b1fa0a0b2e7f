import { defineConfig } from 'vitest/config';

// Slow tests: against outside programs, or waiting out the default limits.
// They run in real time, so each file has the machine to itself.
export default defineConfig({
  test: {
    include: ['test/**/*.field.ts'],
    setupFiles: ['test/kit/vitest-setup.ts'],
    fileParallelism: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
