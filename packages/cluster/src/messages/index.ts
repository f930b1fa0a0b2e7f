export * from './commands.ts';
export * from './directory.ts';
export { hlsPosition } from './hls.ts';
export {
  checkKey,
  describeDefaults,
  keyVerifier,
  policyHeld,
  policyNotice,
  policyPage,
  policySnapshot,
  policySteps,
  syncPolicy,
} from './policy.ts';
