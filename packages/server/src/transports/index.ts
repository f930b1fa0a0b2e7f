export { type Credentials, nextAdobeQuery } from './adobe-client.ts';
export { type Dialed, type DialOptions, type DialTarget, defaultPorts, dial, type Scheme } from './dial.ts';
