/** What nodes tell operators, through control. */
import { type Static, Type } from 'typebox';
import { Count, Identifier, Path } from './shapes.ts';

export const Track = Type.Object({
  kind: Type.String(),
  track: Count,
  codec: Type.String(),
  codecString: Type.Optional(Type.String()),
  width: Type.Optional(Type.Number()),
  height: Type.Optional(Type.Number()),
  sampleRate: Type.Optional(Type.Number()),
  channels: Type.Optional(Type.Number()),
});

/** Something that harms a stream without ending it. */
export const StreamWarning = Type.Object({
  code: Type.String({ description: 'For programs, such as narrow-link. More may be added.' }),
  message: Type.String({ description: 'For people.' }),
});
export type StreamWarning = Static<typeof StreamWarning>;

/** A link between two nodes, as its sender sees it. */
export const LinkReport = Type.Object({
  from: Type.String(),
  to: Type.String(),
  roundTripMs: Type.Number({ description: 'The shortest seen.' }),
  lagMs: Type.Number({ description: 'How far the receiver was behind the sender at its last acknowledgement.' }),
  spareBitsPerSecond: Type.Optional(
    Type.Number({ description: 'A rough estimate of what more it could carry. Absent at first.' }),
  ),
  narrow: Type.Boolean({ description: "It carries less than the stream's bitrate." }),
});
export type LinkReport = Static<typeof LinkReport>;

/** A stream as one node sees it. */
export const StreamReport = Type.Object({
  path: Path,
  viewers: Count,
  /** Those of them that began elsewhere, and so may be counted there too. */
  resumedViewers: Type.Optional(Count),
  /** The node that it is pulled from. */
  upstream: Type.Optional(Identifier),
  /** Whether the encoder is connected to this node. */
  ingest: Type.Boolean(),
  /** From nodes that have its publisher: the owner, and an edge that pushes. */
  media: Type.Optional(
    Type.Object({
      startedAt: Type.String(),
      tracks: Type.Array(Track),
      bitsPerSecond: Type.Number(),
      framesPerSecond: Type.Number(),
      gopMs: Type.Number(),
    }),
  ),
  warnings: Type.Optional(Type.Array(StreamWarning)),
  /** Those on which this node sends it. */
  links: Type.Optional(Type.Array(LinkReport)),
});
export type StreamReport = Static<typeof StreamReport>;

export const SessionReport = Type.Object({
  id: Identifier,
  node: Identifier,
  role: Type.Enum(['publisher', 'viewer']),
  path: Path,
  address: Type.String(),
  protocol: Type.String(),
  startedAt: Type.String(),
  bytes: Count,
  droppedFrames: Count,
  standby: Type.Optional(Type.Boolean({ description: 'A backup publisher that is not live.' })),
});
export type SessionReport = Static<typeof SessionReport>;

export const RelayReport = Type.Object({
  id: Identifier,
  node: Identifier,
  state: Type.Enum(['idle', 'connecting', 'live', 'failed']),
  since: Type.String(),
  failures: Type.Integer({ description: 'Attempts that have failed in a row.' }),
  lastError: Type.Optional(Type.String()),
  retryAt: Type.Optional(Type.String()),
});
export type RelayReport = Static<typeof RelayReport>;

export const Activity = Type.Object({
  type: Type.String({ pattern: '^[a-z]+\\.[a-z]+$' }),
  at: Type.String(),
  node: Type.Optional(Identifier),
  path: Type.Optional(Path),
  /** Of the session, restream or source. */
  id: Type.Optional(Type.String()),
  epoch: Type.Optional(Count),
  reason: Type.Optional(Type.String()),
});
export type Activity = Static<typeof Activity>;
