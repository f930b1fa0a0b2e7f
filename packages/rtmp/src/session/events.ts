import type { AmfObject, AmfValue } from '@headwater/media';
import type { Command, StatusInfo } from '../message/command.ts';
import type { MediaEvent } from '../message/media.ts';

/** What both sides report. */
export type SharedEvent =
  | MediaEvent
  /** A command that the session does not know. Unless its transaction id is 0, the peer waits for `answer`. */
  | ({ readonly kind: 'call' } & Command)
  /** `_result` or `_error`. `args` starts with the command object. */
  | { readonly kind: 'result'; readonly transactionId: number; readonly ok: boolean; readonly args: AmfValue[] }
  | { readonly kind: 'pong'; readonly timestampMs: number }
  /** Always the last event. Later input is ignored. */
  | { readonly kind: 'error'; readonly error: Error };

interface StreamRequest {
  readonly streamId: number;
  readonly name: string;
  /** What follows the name: a publish's type, or a play's start, duration and reset. */
  readonly args: readonly AmfValue[];
}

/** After one of these the session holds its input until it has been answered and `resume` is called. */
export type ServerRequest =
  | { readonly kind: 'connect'; readonly properties: AmfObject; readonly args: AmfValue[] }
  | ({ readonly kind: 'publish' } & StreamRequest)
  /** `startMs` is negative for "live" (-1000) and "live or else recorded" (-2000). */
  | ({ readonly kind: 'play'; readonly startMs: number } & StreamRequest);

export type ServerEvent =
  | SharedEvent
  | ServerRequest
  /** Already answered. */
  | { readonly kind: 'fcPublish'; readonly name: string }
  /** Already answered. */
  | { readonly kind: 'pause'; readonly streamId: number; readonly paused: boolean }
  | {
      readonly kind: 'receive';
      readonly streamId: number;
      readonly frameKind: 'audio' | 'video';
      readonly enabled: boolean;
    }
  /** The client ended an accepted publish or play. Comes once, however many ways the client says so. */
  | { readonly kind: 'closeStream'; readonly streamId: number };

export type ClientEvent =
  | SharedEvent
  /** The handshake is over. */
  | { readonly kind: 'ready' }
  | { readonly kind: 'status'; readonly streamId: number; readonly info: StatusInfo }
  /** Any user control event but a ping or its reply. */
  | { readonly kind: 'userControl'; readonly type: number; readonly data: Buffer };
