/** Recordings are stored on the origins that made them. Control keeps no list, and asks the origins each time. */
import { type Static, Type } from 'typebox';
import { defineCall } from './call.ts';
import { Count, Identifier, Path } from './shapes.ts';
import { defineTopic } from './topic.ts';

export const DEFAULT_ROTATE_SECONDS = 600;

/** The path prefix under which an origin's HTTP port serves a recording by its id. */
export const RECORDING_FILE_PREFIX = '.recordings/';

export const RecordingPolicy = Type.Object({
  enabled: Type.Boolean({ description: 'Applies at once, also to streams that are live.' }),
  rotateSeconds: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 86_400,
      description: `A new file starts at the first keyframe after this long. Default ${DEFAULT_ROTATE_SECONDS}.`,
    }),
  ),
  retainSeconds: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 2 ** 32,
      description: 'A file is deleted this long after its end, even if enabled is false. Default never.',
    }),
  ),
});
export type RecordingPolicy = Static<typeof RecordingPolicy>;

export const Recording = Type.Object({
  id: Identifier,
  path: Path,
  node: Identifier,
  state: Type.Enum(['recording', 'finished']),
  startedAt: Type.String(),
  durationMs: Count,
  bytes: Count,
});
export type Recording = Static<typeof Recording>;

export const RecordingFailure = Type.Object({
  path: Path,
  node: Identifier,
  since: Type.String(),
  reason: Type.String(),
});
export type RecordingFailure = Static<typeof RecordingFailure>;

const LinkTrust = Type.Object({ ca: Type.Optional(Type.String()), servername: Type.Optional(Type.String()) });
const ById = Type.Object({ id: Identifier });

export const recordingMessages = {
  /** The newest `limit` files whose ids come before `before`. Ids sort by time. */
  list: defineCall(
    'recordings',
    Type.Object({ path: Type.Optional(Path), before: Type.Optional(Type.String()), limit: Count }),
    Type.Object({ recordings: Type.Array(Recording), failures: Type.Array(RecordingFailure) }),
  ),
  /**
   * The field `ticket` holds a download token: a short-lived bearer token for this one file on this one origin. With
   * `tls`, the origin's port for links serves the file by HTTPS, under a certificate that this authority and name fit.
   */
  find: defineCall(
    'recording',
    ById,
    Type.Object({
      found: Type.Optional(Type.Object({ recording: Recording, ticket: Type.String(), tls: Type.Optional(LinkTrust) })),
    }),
  ),
  /** The reply has a `problem` if the file is still there. */
  remove: defineCall('erase', ById, Type.Object({ problem: Type.Optional(Type.String()) })),
  /**
   * How far each publish has been recorded, in its own timestamps. An origin that takes over starts there to leave no
   * gap.
   */
  progress: defineTopic(
    'recorded',
    Type.Object({ publishes: Type.Array(Type.Object({ publishId: Identifier, resumeMs: Type.Number() })) }),
  ),
};
