import { withQuery } from '../api/client.ts';
import { useRoute } from '../api/use-route.ts';
import { asSentence } from '../format.ts';
import { Copyable } from '../ui/copyable.tsx';
import { Notice } from '../ui/notice.tsx';

const TEST_PICTURE =
  '-f lavfi -i testsrc2=size=1280x720:rate=30 -f lavfi -i sine -c:v libx264 -preset veryfast -g 30 -c:a aac';

/** OBS's defaults work, but its keyframe every 250 pictures makes viewers start late. */
const OBS_SETTINGS = [
  ['Stream', 'Service: Custom'],
  ['Output', 'Output Mode: Advanced'],
  ['Output', 'Keyframe Interval: 2 s'],
  ['Output', 'Encoder: x264, or any H.264'],
];

const ABOUT_NODE = {
  edge: 'This address is an edge, so the stream goes on if its origin dies.',
  origin: 'No edge was ready, so this address is an origin. The encoder must reconnect if it dies.',
  both: '',
};

const quoteForShell = (text: string) => (/^[\w:/.-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** What to paste into an encoder to publish `path` on the nearest edge. */
export function EncoderSettings({ path, publishKey }: { path: string; publishKey?: string }) {
  const { route, role, problem } = useRoute(path, 'publish');
  if (!route) return problem ? <Notice tone="warning">{asSentence(problem)}</Notice> : null;
  const url = withQuery(route.urls.rtmp, { key: publishKey });
  const nameStart = url.lastIndexOf('/') + 1;
  return (
    <div class="copyables">
      {role && ABOUT_NODE[role] && <p class="muted">{ABOUT_NODE[role]}</p>}
      <Copyable label="OBS server" text={url.slice(0, nameStart - 1)} />
      <Copyable label="OBS stream key" text={url.slice(nameStart)} />
      <div class="copyable">
        <span class="muted">OBS settings</span>
        <ul class="obs-settings">
          {OBS_SETTINGS.map(([page, setting]) => (
            <li key={setting}>
              <span class="muted">{page} ›</span> {setting}
            </li>
          ))}
        </ul>
      </div>
      <Copyable label="ffmpeg" text={`ffmpeg -re ${TEST_PICTURE} -f flv ${quoteForShell(url)}`} />
    </div>
  );
}
