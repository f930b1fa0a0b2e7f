import { useEffect, useRef, useState } from 'preact/hooks';
import { useConnection } from '../api/hooks.ts';
import { asSentence } from '../format.ts';
import { Choice } from '../ui/choice.tsx';
import type { Format } from './engines.ts';
import { keepPlaying, type PlaybackState } from './playback.ts';

const FORMATS = { hls: 'HLS', flv: 'FLV' };

/** A change of `tracks` starts the player again, since a browser's buffers are made for one set of codecs. */
export function Player({ path, tracks }: { path: string; tracks: string }) {
  const [format, setFormat] = useState<Format>('hls');
  const [state, setState] = useState<PlaybackState>({ kind: 'connecting' });
  return (
    <section class="card player" aria-label="Player">
      <div class="screen">
        <Video key={`${format} ${tracks}`} path={path} format={format} onState={setState} />
        {state.kind !== 'playing' && (
          <p role="status">{state.kind === 'retrying' ? `${asSentence(state.reason)} Trying again…` : 'Connecting…'}</p>
        )}
      </div>
      <footer>
        <span class="muted">{state.kind === 'playing' && `Playing from ${state.node}`}</span>
        <Choice label="Format" options={FORMATS} value={format} onChange={setFormat} />
      </footer>
    </section>
  );
}

function Video({ path, format, onState }: { path: string; format: Format; onState: (state: PlaybackState) => void }) {
  const connection = useConnection();
  const element = useRef<HTMLVideoElement>(null);
  useEffect(() => {
    const video = element.current;
    const stopping = new AbortController();
    if (video) void keepPlaying({ connection, video, path, format, onState, signal: stopping.signal });
    return () => stopping.abort();
  }, [connection, path, format, onState]);
  // Browsers start a video by themselves only if it is muted.
  return <video ref={element} autoplay muted controls playsInline />;
}
