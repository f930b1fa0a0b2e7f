import { useCallback, useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { ApiClient, ApiError, messageOf } from '../api/client.ts';
import { Connection } from '../api/connection.ts';
import { ConnectionContext } from '../api/hooks.ts';
import { pause } from '../pause.ts';
import { Layout } from './layout.tsx';
import { takeTokenFromAddress } from './location.ts';
import { SignIn } from './sign-in.tsx';

/** In session storage, so the token survives a reload and goes with the tab. */
const STORAGE_KEY = 'headwater.token';
const RETRY_MS = 2000;

/** The sign-in form, or the console. */
export function App() {
  const [token, setToken] = useState(() => takeTokenFromAddress() ?? sessionStorage.getItem(STORAGE_KEY));
  const [connection, setConnection] = useState<Connection>();
  const [problem, setProblem] = useState<string>();

  const signOut = useCallback((reason?: string) => {
    sessionStorage.removeItem(STORAGE_KEY);
    setToken(null);
    setConnection(undefined);
    setProblem(reason);
  }, []);

  // A sign-in link that is pasted into an open console changes only the fragment.
  useLayoutEffect(() => {
    const takeToken = () => {
      const linked = takeTokenFromAddress();
      if (linked) setToken(linked);
    };
    addEventListener('hashchange', takeToken);
    return () => removeEventListener('hashchange', takeToken);
  }, []);

  useEffect(() => {
    if (!token) return;
    const attempt = new AbortController();
    const connect = async ({ signal } = attempt) => {
      if (/[^!-~]/.test(token)) return signOut('the API token is not valid');
      const client = new ApiClient(token);
      while (!signal.aborted) {
        try {
          const canWrite = await client.canWrite();
          if (signal.aborted) return;
          sessionStorage.setItem(STORAGE_KEY, token);
          return setConnection(new Connection(client, canWrite, () => signOut('control no longer accepts the token')));
        } catch (error) {
          if (signal.aborted) return;
          if (error instanceof ApiError && error.status === 401) return signOut(error.message);
          setProblem(`${messageOf(error)}; trying again`);
          await pause(RETRY_MS, signal);
        }
      }
    };
    setConnection(undefined);
    void connect();
    return () => attempt.abort();
  }, [token, signOut]);

  useEffect(() => () => connection?.close(), [connection]);

  if (!connection) return token && !problem ? null : <SignIn problem={problem} onToken={setToken} />;
  return (
    <ConnectionContext.Provider value={connection}>
      <Layout onSignOut={() => signOut()} />
    </ConnectionContext.Provider>
  );
}
