import type { Command } from 'commander';
import { ExitCode } from '../ctl/ctl-error.ts';
import type { Terminal } from '../ctl/terminal.ts';

type Options = Record<string, string | boolean | undefined>;
type Action = (terminal: Terminal, args: string[], options: Options) => Promise<void>;

const HELP = `
The API is found by --api-url or HEADWATER_API_URL, and the token by HEADWATER_API_TOKEN.
Beside a running "headwater serve", neither is needed.

Examples:
  headwater ctl streams
  headwater ctl keys create live/show
  headwater ctl apps set live playAuth=token playDeny=192.0.2.0/24
  headwater ctl sessions --path live/show --json

Exit codes: 0 done, 1 refused, 2 wrong usage, 3 API unreachable or failing,
4 token missing or not enough, 5 not found, 6 a list that lacks some nodes' part,
or nodes that "configuration unconfirmed" names.`;

const escapePath = (path = '') => path.split('/').map(encodeURIComponent).join('/');

/** Adds a command that calls the API. `options` maps flags to their descriptions. */
function add(
  parent: Command,
  usage: string,
  description: string,
  action: Action,
  options: Record<string, string> = {},
): void {
  const isDefault = usage === 'list' || usage === 'show';
  const command = parent.command(usage, { isDefault }).description(description).allowExcessArguments(isDefault);
  for (const [flags, text] of Object.entries(options)) command.option(flags, text);
  command.action(async () => {
    const [stray] = command.args;
    if (isDefault && stray) parent.error(`unknown command "${stray}"; see "headwater ctl ${parent.name()} --help"`);
    const { Terminal } = await import('../ctl/terminal.ts');
    const { json, apiUrl, apiToken, dataDir, config } = command.optsWithGlobals();
    const given = Object.entries({ json, apiUrl, apiToken, dataDir, config }).filter(
      ([, value]) => value !== undefined,
    );
    await Terminal.run(Object.fromEntries(given), (terminal) => action(terminal, command.args, command.opts()));
  });
}

const byPath = { '--path <path>': 'only of this stream' };

function addLiveCommands(ctl: Command): void {
  const nodes = ctl.command('nodes').description('list and drain nodes');
  add(nodes, 'list', 'list nodes with their load', (t, _, query) => t.list('nodes', query), {
    '--role <role>': 'origin, edge or both',
    '--region <region>': 'only in this region',
    '--state <state>': 'starting, ready or draining',
  });
  add(nodes, 'drain <id>', 'move or close its clients, and let it exit', (t, [id]) =>
    t.show('POST', `/v1/nodes/${escapePath(id)}/drain`, {}, (node) => `${node.id} is draining.`),
  );

  const streams = ctl.command('streams').description('list, inspect and end live streams');
  add(streams, 'list', 'list live streams', (t, _, query) => t.list('streams', query), {
    '--prefix <text>': 'only paths that start so',
  });
  add(streams, 'show <path>', 'show its tracks, its warnings and the nodes that carry it', (t, [path]) =>
    t.show('GET', `/v1/streams/${escapePath(path)}`),
  );
  add(streams, 'kick <path>', 'disconnect its publisher', (t, [path]) =>
    t.show('DELETE', `/v1/streams/${escapePath(path)}`),
  );

  const sessions = ctl.command('sessions').description('list and disconnect publishers and viewers');
  add(sessions, 'list', 'list sessions on every node', (t, _, query) => t.list('sessions', query), {
    ...byPath,
    '--node <id>': 'only on this node',
    '--role <role>': 'publisher or viewer',
    '--protocol <name>': 'such as rtmp',
  });
  add(sessions, 'kick <id>', 'disconnect one', (t, [id]) => t.show('DELETE', `/v1/sessions/${escapePath(id)}`));

  add(
    ctl,
    'route <path>',
    'find the nearest node',
    (t, [path], query) => t.show('GET', '/v1/route', { query: { path, ...query } }),
    {
      '--intent <intent>': 'play (the default) or publish',
      '--role <role>': 'where to publish: origin (the default) or edge',
      '--region <region>': 'as if asked from there',
    },
  );
  add(ctl, 'events', 'follow what happens until Ctrl-C', (t, _, query) => t.follow(query), {
    ...byPath,
    '--types <list>': 'such as stream,node.dead',
  });
}

function addAccessCommands(ctl: Command): void {
  const apps = ctl.command('apps').description('show and set the policy of apps');
  add(apps, 'list', 'list apps that have a policy', (t) => t.list('apps'));
  add(apps, 'show <app>', 'show its policy', (t, [app]) => t.show('GET', `/v1/apps/${escapePath(app)}`));
  add(
    apps,
    'set <app> <field=value...>',
    'set fields, such as playAuth=token or webhooks.onPublish=URL',
    (t, [app = '', ...rest], { replace }) => t.setApp(app, rest, replace === true),
    {
      '--replace': 'drop the fields that are not given',
    },
  );
  add(apps, 'remove <app>', "go back to the nodes' settings", (t, [app]) =>
    t.show('DELETE', `/v1/apps/${escapePath(app)}`),
  );

  const keys = ctl.command('keys').description('list, make and revoke publish keys');
  add(keys, 'list', 'list keys, without their secrets', (t, _, query) => t.list('keys', query), byPath);
  add(keys, 'create <path>', 'make a key, which is shown only now', (t, [path]) =>
    t.show('POST', '/v1/keys', { body: { path } }),
  );
  add(keys, 'revoke <id>', 'revoke a key, and end its publish', (t, [id]) =>
    t.show('DELETE', `/v1/keys/${escapePath(id)}`),
  );

  const tokens = ctl.command('tokens').description('make play tokens, and rotate their key');
  const createToken: Action = (t, [path], { expiresIn }) =>
    t.show('POST', '/v1/tokens', { body: { path, expiresIn: expiresIn && Number(expiresIn) } }, ({ token }) =>
      String(token),
    );
  add(tokens, 'create <path>', 'print a token', createToken, { '--expires-in <seconds>': 'default 3600' });
  add(
    tokens,
    'rotate',
    'sign with a new key from now on',
    (t, _, body) => t.show('POST', '/v1/tokens/rotate', { body }),
    {
      '--revoke': 'also end every token made so far',
    },
  );

  const configuration = ctl.command('configuration').description('check on the stored configuration');
  add(configuration, 'show', 'show its version, and whether data was lost', (t) => t.show('GET', '/v1/configuration'));
  add(configuration, 'unconfirmed', 'name the nodes that do not confirm the present policy', (t) =>
    t.showUnconfirmed(),
  );
  add(configuration, 'acknowledge-loss', 'end the alert about lost data', (t) =>
    t.show('POST', '/v1/configuration/acknowledge-loss'),
  );
}

function addRelayCommands(ctl: Command, name: 'restreams' | 'sources', description: string, options = {}): void {
  const relays = ctl.command(name).description(description);
  add(relays, 'list', 'list them with their state', (t, _, query) => t.list(name, query), byPath);
  add(
    relays,
    'add <path> <url>',
    'add one',
    (t, [path, url], rest) => t.show('POST', `/v1/${name}`, { body: { path, url, ...rest } }),
    options,
  );
  add(relays, 'show <id>', 'show one', (t, [id]) => t.show('GET', `/v1/${name}/${escapePath(id)}`));
  add(relays, 'remove <id>', 'remove one', (t, [id]) => t.show('DELETE', `/v1/${name}/${escapePath(id)}`));
}

function addRecordingCommands(ctl: Command): void {
  const recordings = ctl.command('recordings').description('list, download and remove recorded files');
  add(recordings, 'list', 'list files on every origin, newest first', (t, _, query) => t.list('recordings', query), {
    ...byPath,
    '--node <id>': 'only on this origin',
  });
  add(recordings, 'download <id> [file]', 'save one, by default as ID.mp4; - is stdout', (t, [id, file]) =>
    t.download(`/v1/recordings/${escapePath(id)}/file`, file ?? `${id}.mp4`),
  );
  add(recordings, 'remove <id>', 'delete one', (t, [id]) => t.show('DELETE', `/v1/recordings/${escapePath(id)}`));
}

export function addCtlCommands(program: Command): void {
  const ctl = program
    .command('ctl')
    .description('use the control API from a terminal')
    // Lets the options below come anywhere on the command line.
    .enablePositionalOptions(false)
    .option('--json', "print the API's JSON")
    .option('--api-url <url>', 'where the API is; default http://127.0.0.1:1985')
    .option('--api-token <token>', 'other users can see this flag, so prefer HEADWATER_API_TOKEN')
    .option('--data-dir <folder>', 'where a local "headwater serve" keeps its token')
    .option('--config <file>', 'a file of settings')
    .configureHelp({ showGlobalOptions: true })
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : ExitCode.usage))
    .addHelpText('after', HELP);
  addLiveCommands(ctl);
  addAccessCommands(ctl);
  addRecordingCommands(ctl);
  addRelayCommands(ctl, 'restreams', 'push streams to other services');
  addRelayCommands(ctl, 'sources', 'pull streams and cameras in', { '--on-demand': 'only while someone watches' });
}
