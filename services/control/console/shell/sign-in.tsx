import { useEffect, useRef } from 'preact/hooks';
import { asSentence } from '../format.ts';
import { Brand } from '../ui/icon.tsx';
import { Notice } from '../ui/notice.tsx';

export function SignIn({ problem, onToken }: { problem: string | undefined; onToken: (token: string) => void }) {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  const submit = (event: Event) => {
    event.preventDefault();
    onToken(input.current?.value.trim() ?? '');
  };
  return (
    <main class="sign-in">
      <form class="card form" onSubmit={submit}>
        <Brand />
        <h1>Sign in</h1>
        <label class="field">
          API token
          <input ref={input} type="password" autocomplete="current-password" required />
        </label>
        {problem && <Notice tone="bad">{asSentence(problem)}</Notice>}
        <button type="submit" class="primary">
          Sign in
        </button>
        <p class="muted">
          Use the value of <code>HEADWATER_API_TOKEN</code>, or the link that Headwater printed when it started.
        </p>
      </form>
    </main>
  );
}
