/** The rooms of src/actors, lowest first. */
const ROOMS = [
  'shared/',
  '(lock|storage|notifications)/',
  'transaction/',
  'state/',
  'statement/',
  'routines/',
  'query/',
  'commands/',
  'session/',
  'database/',
  'index\\.ts',
]

/** The layers of src, lowest first. A layer imports only from itself and from those before it. */
const LAYERS = [
  'context/',
  'host/',
  'store/',
  'sql/types/',
  'sql/functions/',
  'sql/catalog/',
  'sql/system/',
  'sql/parse/',
  'sql/bind/',
  'sql/plan/',
  'sql/execute/',
  ...ROOMS.map((room) => `actors/${room}`),
  'remote/',
  'client/',
  'index\\.ts',
  '(sim|server|integrations)/',
  'cli/',
]

const anyOf = (layers) => `^src/(${layers.join('|')})`

export default {
  forbidden: [
    ...LAYERS.slice(0, -1).map((layer, index) => ({
      name: 'layer-order',
      severity: 'error',
      from: { path: anyOf([layer]) },
      to: { path: anyOf(LAYERS.slice(index + 1)) },
    })),
    { name: 'outside-every-layer', severity: 'error', from: { path: '^src/', pathNot: anyOf(LAYERS) }, to: {} },
    {
      name: 'import-cycle',
      comment: 'Imports of types count too, since a reader must follow them all the same.',
      severity: 'error',
      from: { path: '^src/' },
      to: { circular: true },
    },
    {
      name: 'actors-past-their-door',
      severity: 'error',
      from: { path: '^src/', pathNot: '^src/actors/' },
      to: { path: '^src/actors/', pathNot: '^src/actors/index\\.ts' },
    },
    {
      name: 'parse-tree-outside-parse-and-bind',
      severity: 'error',
      from: { path: '^src/', pathNot: '^src/sql/(parse|bind)/' },
      to: { path: 'node_modules/(libpg-query|@pgsql)/' },
    },
    {
      name: 'outside-world-outside-host',
      comment: 'Files, time, randomness and task order come from the host, so that a simulated one can replace it.',
      severity: 'error',
      from: { path: '^src/', pathNot: '^src/(host|cli|server|sim/ambient|sim/network)/' },
      to: {
        path: '^(node:)?(fs|net|os|timers|perf_hooks|child_process|worker_threads)(/|$)',
        dependencyTypes: ['core'],
      },
    },
    {
      name: 'adapter-beyond-public-api',
      comment: 'An adapter must work with anything that has the public API, and holds no copy of the engine.',
      severity: 'error',
      from: { path: '^src/integrations/' },
      to: { path: '^src/', pathNot: '^src/(integrations/|index\\.ts)' },
    },
    {
      name: 'not-shipped',
      severity: 'error',
      from: { path: '^src/' },
      to: {
        dependencyTypes: ['npm-dev', 'npm-no-pkg', 'npm-unknown', 'unknown'],
        dependencyTypesNot: ['type-only', 'npm-peer'],
      },
    },
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default', 'types'] },
  },
}
