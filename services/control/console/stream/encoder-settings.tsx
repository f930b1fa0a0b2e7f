import { withQuery } from '../api/client.ts';
import { useRoute } from '../api/use-route.ts';
import { asSentence } from '../format.ts';
import { Copyable } from '../ui/copyable.tsx';
import { Notice } from '../ui/notice.tsx';

const TEST_PICTURE =
  '-f lavfi -i testsrc2=size=1280x720:rate=30 -f lavfi -i sine -c:v libx264 -preset veryfast -g 30 -c:a aac';

const quoteForShell = (text: string) => (/^[\w:/.-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** What to paste into an encoder to publish `path` on the nearest origin. */
export function EncoderSettings({ path, publishKey }: { path: string; publishKey?: string }) {
  const { route, problem } = useRoute(path, 'publish');
  if (!route) return problem ? <Notice tone="warning">{asSentence(problem)}</Notice> : null;
  const url = withQuery(route.urls.rtmp, { key: publishKey });
  const nameStart = url.lastIndexOf('/') + 1;
  return (
    <div class="copyables">
      <Copyable label="OBS server" text={url.slice(0, nameStart - 1)} />
      <Copyable label="OBS stream key" text={url.slice(nameStart)} />
      <Copyable label="ffmpeg" text={`ffmpeg -re ${TEST_PICTURE} -f flv ${quoteForShell(url)}`} />
    </div>
  );
}
