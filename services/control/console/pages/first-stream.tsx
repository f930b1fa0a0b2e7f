import { EncoderSettings } from '../stream/encoder-settings.tsx';
import { Card } from '../ui/card.tsx';

export function FirstStream() {
  return (
    <Card
      title="Publish your first stream"
      hint="Nothing is live. A stream appears here as soon as an encoder connects."
    >
      <div class="form">
        <EncoderSettings path="live/show" />
        <p class="muted">
          If this cluster asks publishers for a key, <a href="#/keys">create one</a> first.
        </p>
      </div>
    </Card>
  );
}
