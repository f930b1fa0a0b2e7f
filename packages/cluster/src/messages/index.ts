export * from './commands.ts';
export * from './directory.ts';
export { checkKey, keyVerifier, policyPage, syncPolicy } from './policy.ts';
