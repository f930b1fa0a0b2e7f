import { createHmac } from 'node:crypto';
import { type Static, Type } from 'typebox';
import { Count, Identifier, Path } from '../messages/shapes.ts';
import { encodeMessage, messageReader } from '../messages/wire.ts';
import type { ClusterSecrets, Secret } from './cluster-secret.ts';
import { isSameSecret } from './same-secret.ts';

const Ticket = Type.Object({
  from: Identifier,
  to: Identifier,
  path: Path,
  expiresAtMs: Count,
  pull: Type.Optional(
    Type.Union([Type.Enum(['gop', 'window']), Type.Object({ publishId: Identifier, sequence: Count })]),
  ),
  push: Type.Optional(
    Type.Object({
      publishId: Identifier,
      attempt: Count,
      highestEpoch: Count,
      resuming: Type.Boolean(),
      replace: Type.Boolean(),
      ended: Type.Optional(Type.Boolean()),
    }),
  ),
});

/** What one node asks of another when it opens a link. */
export type Ticket = Static<typeof Ticket>;

const readTicket = messageReader('the link ticket', Ticket);

/** Long enough for clocks that differ, short enough that a ticket seen on the wire is soon worthless. */
const LIFETIME_MS = 60_000;

/** Signs and checks one node's tickets. Each names its receiver and its path, and is good for nothing else. */
export class Tickets {
  readonly #nodeId: string;
  readonly #secrets: ClusterSecrets;

  constructor(nodeId: string, secrets: ClusterSecrets) {
    this.#nodeId = nodeId;
    this.#secrets = secrets;
  }

  sign(request: Omit<Ticket, 'from' | 'expiresAtMs'>): string {
    const ticket: Ticket = { ...request, from: this.#nodeId, expiresAtMs: Date.now() + LIFETIME_MS };
    const payload = Buffer.from(encodeMessage(ticket)).toString('base64url');
    return `${payload}.${macOf(this.#secrets.signing, payload).toString('base64url')}`;
  }

  /** Throws an error that says what is wrong with it. */
  check(signed: string): Ticket {
    const [payload = '', signature = ''] = signed.split('.');
    const mac = Buffer.from(signature, 'base64url');
    if (!this.#secrets.accepted.some((secret) => isSameSecret(mac, macOf(secret, payload)))) {
      throw new Error('the link ticket was not signed with the cluster secret');
    }
    const ticket = readTicket(Buffer.from(payload, 'base64url').toString());
    if (ticket.to !== this.#nodeId) throw new Error(`the link ticket is for the node ${ticket.to}`);
    if (ticket.expiresAtMs < Date.now()) throw new Error('the link ticket has expired; check the clocks of both nodes');
    return ticket;
  }
}

function macOf(secret: Secret, payload: string): Buffer {
  return createHmac('sha256', secret.keyFor('link tickets')).update(payload).digest();
}
