import { useState } from 'preact/hooks';
import { playAddress } from '../api/client.ts';
import { useConnection } from '../api/hooks.ts';
import { OpenAppNotice } from '../apps/open-app-notice.tsx';
import { formatClock, formatDate } from '../format.ts';
import { Action, Field } from '../ui/action.tsx';
import { Card } from '../ui/card.tsx';
import { Copyable } from '../ui/copyable.tsx';
import { ShownOnce } from '../ui/dialog.tsx';
import { Notice } from '../ui/notice.tsx';

const UNIT_SECONDS = { days: 86_400, hours: 3600, minutes: 60, seconds: 1 };
const LONGEST_DAYS = 366;

interface Token {
  readonly path: string;
  readonly token: string;
  readonly expiresAt: string;
}

export function PlayTokens() {
  const connection = useConnection();
  const [outcome, setOutcome] = useState<string>();

  async function rotate(fields: FormData) {
    const revoke = fields.has('revoke');
    await connection.change('POST', 'v1/tokens/rotate', { revoke });
    const earlier = revoke
      ? 'Every earlier token has ended.'
      : 'Tokens of the key before last until the next rotation.';
    setOutcome(`Rotated at ${formatClock(Date.now())}. ${earlier}`);
  }

  const actions = (
    <>
      <Action label="Rotate" title="Sign tokens with a new key?" run={rotate}>
        Tokens made since the last rotation stay valid until they expire, or until the next one. Older tokens end now.
        This applies to every app.
        <label class="row">
          <input type="checkbox" name="revoke" /> End every token now
        </label>
      </Action>
      <CreateToken />
    </>
  );
  return (
    <Card title="Play tokens" hint="A token lets viewers play one path until it expires." actions={actions}>
      {outcome && <Notice tone="good">{outcome}</Notice>}
      <p class="muted">
        Tokens are signed and not stored, so there is no list. To take them back, rotate the signing key.
      </p>
    </Card>
  );
}

function CreateToken() {
  const { client } = useConnection();
  const [made, setMade] = useState<Token>();

  async function create(fields: FormData) {
    const path = String(fields.get('path'));
    const expiresIn = Number(fields.get('count')) * Number(fields.get('unit'));
    if (expiresIn > LONGEST_DAYS * UNIT_SECONDS.days) throw new Error(`a token lasts ${LONGEST_DAYS} days at most`);
    setMade({ ...(await client.request<Token>('POST', 'v1/tokens', { path, expiresIn })), path });
  }

  return (
    <>
      <Action label="Create token" title="Create a play token" kind="primary" run={create}>
        <Field label="Stream path" name="path" placeholder="live/show" />
        <div class="pair">
          <label class="field">
            Valid for
            <input type="number" name="count" min={1} defaultValue="1" required />
          </label>
          <label class="field">
            Unit
            <select name="unit">
              {Object.entries(UNIT_SECONDS).map(([name, seconds]) => (
                <option key={name} value={seconds}>
                  {name}
                </option>
              ))}
            </select>
          </label>
        </div>
      </Action>
      {made && (
        <ShownOnce title={`Token for ${made.path}`} onClose={() => setMade(undefined)}>
          <div class="copyables short">
            <Copyable label="Link" text={playAddress(made.path, 'html', made.token)} />
            <Copyable label="Token" text={made.token} />
          </div>
          <p class="muted">Anyone who has the link can watch until {formatDate(made.expiresAt)}.</p>
          <OpenAppNotice path={made.path} field="playAuth" />
        </ShownOnce>
      )}
    </>
  );
}
