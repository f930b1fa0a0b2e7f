/** What control asks of nodes on an operator's behalf. */
import { Type } from 'typebox';
import { defineCall } from './call.ts';
import { Activity, RelayReport, SessionReport, StreamReport } from './reports.ts';
import { Count, Empty, Identifier, Path } from './shapes.ts';
import { defineTopic } from './topic.ts';

export const drain = defineCall('drain', Empty, Empty);

/** The reply has those of the paths that the node carries. */
export const describeStreams = defineCall(
  'streams',
  Type.Object({ paths: Type.Array(Path) }),
  Type.Object({ streams: Type.Array(StreamReport) }),
);

/** An HLS viewer, and the digests by which any node knows its requests for segments. */
const Roamer = Type.Object({ id: Identifier, digests: Type.Array(Type.String()) });

/** The first `limit` sessions, in the order of their ids. Links between nodes are not sessions. */
export const listSessions = defineCall(
  'sessions',
  Type.Object({
    path: Type.Optional(Path),
    role: Type.Optional(Type.String()),
    protocol: Type.Optional(Type.String()),
    after: Type.Optional(Type.String()),
    limit: Count,
  }),
  Type.Object({
    sessions: Type.Array(SessionReport),
    /** Those of them that may have sessions on other nodes too. Release 0.1.0 names none. */
    roamers: Type.Optional(Type.Array(Roamer)),
  }),
);

/** What the node has sent to each of these viewers, beyond the bytes of the session that it lists. */
export const otherBytes = defineCall(
  'otherBytes',
  Type.Object({ viewers: Type.Array(Type.Object({ ...Roamer.properties, startedAtMs: Count })) }),
  Type.Object({ bytes: Type.Array(Count) }),
);

/** For each path, the shortened ids of the viewers that may have sessions on other nodes too. */
export const listViewerIds = defineCall(
  'viewerIds',
  Type.Object({ paths: Type.Array(Path) }),
  Type.Object({ ids: Type.Array(Type.Array(Type.String())) }),
);

/** Closes a session by id, or the encoder that is live on a path. */
export const kick = defineCall(
  'kick',
  Type.Object({ session: Type.Optional(Type.String()), path: Type.Optional(Path) }),
  Type.Object({ found: Type.Boolean() }),
);

/** From one node to all: an HLS viewer who was kicked may send its next request to any of them. */
export const viewerKicked = defineTopic('kicked', Type.Object({ id: Identifier }));

/** The state of those restreams and sources that the node has been running. */
export const describeRelays = defineCall(
  'relays',
  Type.Object({ ids: Type.Array(Identifier) }),
  Type.Object({ relays: Type.Array(RelayReport) }),
);

/** From a stream's owner to whichever origin is connected to a restream's target. It is addressed to the restream. */
export const keepRestream = defineCall('keep', Empty, Type.Object({ kept: Type.Boolean() }));

/** Nobody publishes the source's path. Repeated for as long as that is so and the source is wanted. */
export const startSource = defineCall('source', Type.Object({ id: Identifier }), Empty);

/** What happens in the cluster, for the API's event stream. */
export const activity = defineTopic('activity', Activity);
