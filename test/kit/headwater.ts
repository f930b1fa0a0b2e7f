import { fileURLToPath } from 'node:url';
import { type Api, apiClient } from './api.ts';
import { temporaryFolder } from './folders.ts';
import { freePort } from './ports.ts';
import { startProcess, type TestProcess } from './process.ts';
import { waitFor } from './wait.ts';

export const COMMAND = fileURLToPath(new URL('../../dist/headwater.js', import.meta.url));
export const API_TOKEN = 'admin-token-for-tests';
export const READ_TOKEN = 'read-token-for-tests';
export const CLUSTER_SECRET = 'a-cluster-secret-that-is-only-for-tests';

/** Settings by their variables, without `HEADWATER_`. */
export type Variables = Readonly<Record<string, string | number | undefined>>;

/** One running `headwater` process. */
export interface Member extends TestProcess {
  readonly id: string;
  /** The program that it runs, which tells the builds apart. */
  readonly command: string;
  readonly rtmpPort: number;
  readonly httpPort: number;
  readonly apiPort: number;
  readonly opsPort: number;
  /** All that it was started with. Pass them to `startMember` to start it again in the same place. */
  readonly variables: Variables;
  /** For `control` and `serve`. */
  readonly api: Api;
  url(path: string): string;
  httpUrl(path: string): string;
  ops(path: string): Promise<Response>;
  /** The sum of a metric's samples; of those whose labels contain `labels`, if given. Throws if the name is unknown. */
  metric(name: string, labels?: string): Promise<number>;
  ready(): Promise<Member>;
}

/** Where a member runs. */
export interface Host {
  /** Where tests reach it. */
  readonly address: string;
  /** Put before a command to run it there. */
  readonly launcher: readonly string[];
}

const THIS_HOST: Host = { address: '127.0.0.1', launcher: [] };

let members = 0;

/** Starts a role on free ports, without waiting for it. `command` may be another build's. */
export async function startMember(
  role: 'serve' | 'origin' | 'edge' | 'control',
  given: Variables = {},
  command = COMMAND,
  { address, launcher } = THIS_HOST,
): Promise<Member> {
  const variables = {
    NODE_ID: `${role}-${++members}`,
    RTMP_PORT: await freePort(),
    HTTP_PORT: await freePort(),
    API_PORT: await freePort(),
    OPS_PORT: await freePort(),
    DATA_DIR: temporaryFolder(),
    API_TOKEN,
    API_READ_TOKEN: READ_TOKEN,
    CLUSTER_SECRET,
    ...given,
  };
  const env = Object.entries(variables).flatMap(([name, value]) =>
    value === undefined ? [] : [[`HEADWATER_${name}`, String(value)]],
  );
  const [program, ...args] = [...launcher, process.env.HEADWATER_TEST_NODE ?? process.execPath, command, role];
  const child = startProcess(program, args, { env: Object.fromEntries(env) });
  const ops = (path: string) =>
    fetch(`http://${address}:${variables.OPS_PORT}${path}`, { headers: { connection: 'close' } });

  const member: Member = {
    ...child,
    id: variables.NODE_ID,
    command,
    rtmpPort: variables.RTMP_PORT,
    httpPort: variables.HTTP_PORT,
    apiPort: variables.API_PORT,
    opsPort: variables.OPS_PORT,
    variables,
    api: apiClient(() => `http://${address}:${variables.API_PORT}`, API_TOKEN),
    url: (path) => `rtmp://${address}:${variables.RTMP_PORT}/${path}`,
    httpUrl: (path) => `http://${address}:${variables.HTTP_PORT}/${path}`,
    ops,
    async metric(name, labels = '') {
      const lines = (await (await ops('/metrics')).text()).split('\n');
      if (!lines.some((line) => line.startsWith(`# TYPE ${name.replace(/_count$/, '')} `))) {
        throw new Error(`${member.id} has no metric ${name}`);
      }
      const samples = lines.filter((line) => line.split(/[{ ]/)[0] === name && line.includes(labels));
      return samples.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
    async ready() {
      const isSettled = async () => {
        const response = await ops('/readyz').catch(() => undefined);
        if (response?.ok || !child.isRunning()) return true;
        // A time-out then shows the log.
        throw new Error(child.output());
      };
      await waitFor(`${member.id} to be ready`, isSettled, 30_000);
      if (!child.isRunning()) throw new Error(`${member.id} ended while starting:\n${child.output()}`);
      return member;
    },
  };
  return member;
}

export async function startServe(variables?: Variables, command?: string): Promise<Member> {
  return (await startMember('serve', variables, command)).ready();
}
