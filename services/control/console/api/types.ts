/** The parts of the API's answers that the console reads. /openapi.json describes them in full. */

export interface Page<Item> {
  readonly items: readonly Item[];
  readonly nextCursor: string | null;
  readonly unreachable?: readonly string[];
}

export interface ClusterNode {
  readonly id: string;
  readonly role: 'origin' | 'edge' | 'both';
  readonly region: string;
  readonly state: 'starting' | 'ready' | 'draining';
  readonly startedAt: string;
  readonly load: {
    readonly connections: number;
    readonly maxConnections: number;
    readonly publishers: number;
    readonly viewers: number;
    readonly inBitsPerSecond: number;
    readonly outBitsPerSecond: number;
    readonly cpu: number;
  };
}

export interface Track {
  readonly kind: string;
  readonly codec: string;
  readonly width?: number;
  readonly height?: number;
  readonly sampleRate?: number;
}

export interface Carrier {
  readonly id: string;
  readonly region: string;
  readonly viewers: number;
  readonly upstream?: string;
}

export interface Link {
  readonly from: string;
  readonly to: string;
  readonly roundTripMs: number;
  readonly lagMs: number;
  readonly spareBitsPerSecond?: number;
  readonly narrow: boolean;
}

export interface Stream {
  readonly path: string;
  readonly origin: string;
  readonly ingest?: string;
  readonly startedAt?: string;
  readonly viewers: number;
  readonly tracks: readonly Track[];
  readonly bitsPerSecond: number;
  readonly framesPerSecond: number;
  readonly gopMs: number;
  readonly nodes: readonly Carrier[];
  readonly links?: readonly Link[];
  /** Absent where a control of release 0.1.0 answers. */
  readonly warnings?: readonly { readonly code: string; readonly message: string }[];
}

export interface Session {
  readonly id: string;
  /** An HLS viewer may use several. */
  readonly nodes: readonly string[];
  readonly role: 'publisher' | 'viewer';
  readonly path: string;
  readonly address: string;
  readonly protocol: string;
  readonly startedAt: string;
  readonly bytes: number;
  readonly droppedFrames: number;
  readonly standby?: boolean;
}

export interface Key {
  readonly id: string;
  readonly path: string;
  readonly createdAt: string;
}

/** A restream or a source. */
export interface Relay {
  readonly id: string;
  readonly path: string;
  readonly url: string;
  readonly onDemand?: boolean;
  readonly state: 'idle' | 'connecting' | 'live' | 'failed';
  readonly node?: string;
  readonly lastError?: string;
}

export interface Recording {
  readonly id: string;
  readonly path: string;
  readonly node: string;
  readonly state: 'recording' | 'finished';
  readonly startedAt: string;
  readonly durationMs: number;
  readonly bytes: number;
}

export interface RecordingFailure {
  readonly path: string;
  readonly node: string;
  readonly reason: string;
}

export interface Route {
  readonly node: string;
  readonly urls: { readonly rtmp: string; readonly flv: string; readonly hls: string };
}

export interface Activity {
  readonly type: string;
  readonly at: string;
  readonly node?: string;
  readonly path?: string;
  readonly reason?: string;
}
