export { untilClaimIsLost } from './claim-watch.ts';
export { Pull } from './pull.ts';
export { Pulls } from './pulls.ts';
export { Pushes } from './push.ts';
export { Rechecks } from './rechecks.ts';
