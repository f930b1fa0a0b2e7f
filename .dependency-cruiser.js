const FORMATS = ['packages/rtmp', 'packages/stream', 'packages/hls', 'packages/mpegts', 'packages/baichuan'];
const LIBRARY = ['packages/media', ...FORMATS, 'packages/hub', 'packages/server'];
const FOR_SERVICES = [...LIBRARY, 'packages/cluster', 'packages/runtime', 'packages/watch'];
const SERVICES = ['services/origin', 'services/edge', 'services/control'];

/** What each member of the workspace may import from the others. */
const MAY_IMPORT = {
  'packages/media': [],
  ...Object.fromEntries(FORMATS.map((member) => [member, ['packages/media']])),
  'packages/hls': ['packages/media', 'packages/mpegts'],
  'packages/hub': ['packages/media', 'packages/stream'],
  'packages/server': LIBRARY,
  'packages/cluster': ['packages/runtime'],
  'packages/runtime': [],
  'packages/watch': [],
  'packages/node': FOR_SERVICES,
  'services/origin': [...FOR_SERVICES, 'packages/node'],
  'services/edge': [...FOR_SERVICES, 'packages/node'],
  'services/control': FOR_SERVICES,
  'packages/cli': [...FOR_SERVICES, 'packages/node', ...SERVICES],
};

const WITHOUT_IO = [
  'packages/media',
  'packages/rtmp',
  'packages/stream',
  'packages/hls',
  'packages/mpegts',
  'packages/hub',
];
const IO_MODULES = '^(node:)?(net|tls|dgram|dns|http|https|http2|fs|child_process|cluster|worker_threads)(/|$)';

const WORKSPACE = '^(packages|services)/';
const TEST_CODE = ['^test/', '\\.(test|fixture)\\.ts$'];
const inside = (members) => `^(${members.join('|')})/`;

/** Tests may reach further than the code that they test, so these rules bind only the latter. */
const forbid = (name, path, to) => ({ name, severity: 'error', from: { path, pathNot: TEST_CODE }, to });

export default {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([member, allowed]) =>
      forbid(`import-direction-of-${member.split('/')[1]}`, inside([member]), {
        path: WORKSPACE,
        pathNot: inside([member, ...allowed]),
      }),
    ),
    {
      name: 'member-without-a-direction',
      severity: 'error',
      from: { path: WORKSPACE, pathNot: inside(Object.keys(MAY_IMPORT)) },
      to: { path: WORKSPACE },
    },
    forbid('only-through-the-index', '^((?:packages|services)/[^/]+)/', {
      path: WORKSPACE,
      // The NATS and Redis clients have entries of their own, so that `serve` loads neither.
      pathNot: ['^$1/', '^[^/]+/[^/]+/src/(index|redis/index|bus/nats-bus)\\.ts$'],
    }),
    forbid('no-io-in-protocol-code', inside(WITHOUT_IO), { path: IO_MODULES }),
    forbid('no-cycles', WORKSPACE, { circular: true }),
    forbid('no-test-code-in-the-product', WORKSPACE, { path: TEST_CODE }),
    forbid('no-unresolved-imports', WORKSPACE, { couldNotResolve: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
