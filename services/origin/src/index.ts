export { Claims } from './claims.ts';
export { becomeOrigin } from './origin.ts';
