import { line, listOf, loginUrl } from '../formats.ts';
import { optional, secret } from '../setting.ts';

export const nats = {
  natsUrl: secret(
    listOf(loginUrl('nats', 'tls')),
    'NATS servers, as comma-separated nats:// or tls:// URLs, which may carry credentials. Required in a cluster.',
  ),
  nats: {
    credsFile: optional(line, 'NATS credentials file (a user JWT and its seed).'),
    caFile: optional(line, 'PEM file of the authority that signed the certificates of the NATS servers.'),
    certFile: optional(line, 'PEM file of the client certificate that is shown to NATS.'),
    keyFile: optional(line, 'PEM file of the key of nats.certFile.'),
  },
};
