export { adobeVerifier } from '@headwater/rtmp';
export type { Acceptor, HandshakeOptions } from './acceptor.ts';
export { type Credentials, nextAdobeQuery } from './adobe-client.ts';
export { type AdobeAccount, AdobeAuthenticator, type AdobeOptions } from './adobe-server.ts';
export { type CertificateFiles, type CertificateOptions, CertificateSource } from './certificates.ts';
export { type Dialed, type DialOptions, type DialTarget, defaultPorts, dial, type Scheme } from './dial.ts';
export { RtmpeAcceptor } from './rtmpe.ts';
export { RtmpsAcceptor, type RtmpsOptions } from './rtmps.ts';
export { TunnelHandler, type TunnelOptions } from './tunnel-handler.ts';
