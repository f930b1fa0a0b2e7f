import { afterAll, aroundEach } from 'vitest';
import { runDeferred, withCleanup } from './cleanup.ts';

aroundEach((runTest) => withCleanup(runTest));
afterAll(() => runDeferred());
