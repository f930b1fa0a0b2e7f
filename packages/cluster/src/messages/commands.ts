/** What control asks of nodes on an operator's behalf. */
import { Type } from 'typebox';
import { defineCall } from './call.ts';
import { Empty, Path, StreamReport } from './shapes.ts';

export const drain = defineCall('drain', Empty, Empty);

/** The reply has those of the paths that the node carries. */
export const describeStreams = defineCall(
  'streams',
  Type.Object({ paths: Type.Array(Path) }),
  Type.Object({ streams: Type.Array(StreamReport) }),
);
