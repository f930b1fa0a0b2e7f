export * from './commands.ts';
export * from './directory.ts';
export { hlsPosition } from './hls.ts';
export { checkKey, keyVerifier, policyPage, syncPolicy } from './policy.ts';
