export { Claims } from './claims.ts';
