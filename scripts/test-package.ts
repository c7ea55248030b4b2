/** Installs the package outside the checkout, from a tarball and from a git URL, and uses it as a project would. */
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'

const root = resolve(import.meta.dirname, '..')
const scratch = mkdtempSync(join(tmpdir(), 'furlong-package-'))
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))

function run(cwd: string, command: string, ...args: string[]): string {
  console.log(`$ ${command} ${args.join(' ')}`)
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' })
  } catch (error) {
    const output = error instanceof Error && 'stdout' in error ? `${error.stdout}\n${error.message}` : error
    throw new Error(`failed in ${cwd}\n${output}`)
  }
}

function tool(name: string): string {
  return join(root, 'node_modules', '.bin', name)
}

function pack(): string {
  run(root, 'npm', 'pack', '--pack-destination', scratch)
  return join(scratch, `${manifest.name}-${manifest.version}.tgz`)
}

/** A repository of the working tree, so that changes are checked before they are committed. */
function gitUrl(): string {
  const repository = join(scratch, 'repository')
  const files = run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')
  for (const file of files) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(repository, file))
  run(repository, 'git', 'init', '--quiet')
  run(repository, 'git', 'add', '.')
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--message=Test')
  return `git+${pathToFileURL(repository)}`
}

function install(project: string, ...packages: string[]): void {
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages)
}

function asDeveloped(name: string): string {
  return `${name}@${manifest.devDependencies[name]}`
}

/** The project has none of the optional peers. */
function checkInstall(project: string, source: string): void {
  cpSync(join(root, 'test', 'package'), project, { recursive: true })
  writeFileSync(join(project, 'package.json'), '{ "private": true }')
  install(project, source, asDeveloped('@types/node'))

  run(
    project,
    tool('tsc'),
    '--strict',
    '--target',
    'es2022',
    '--module',
    'node16',
    'import.mts',
    'require.cts',
    'server.cts',
    'sim.cts',
  )
  assert.equal(run(project, 'node', 'import.mjs'), 'rows 1, error 23505, one SqlError true\n')
  assert.equal(run(project, 'node', 'require.cjs'), 'rows 1, error 23505\n')
  assert.equal(run(project, 'node', '--no-experimental-require-module', 'require.cjs'), 'rows 1, error 23505\n')

  assert.equal(run(project, 'node', 'server.cjs'), 'sessions 1\n')
  assert.equal(run(project, 'node', '--no-experimental-require-module', 'server.cjs'), 'sessions 1\n')

  const simulated = run(project, 'node', 'sim.cjs')
  assert.match(simulated, /^ok true, error 57P02, digest \w{16}\n$/)
  assert.equal(run(project, 'node', '--no-experimental-require-module', 'sim.cjs'), simulated)

  const furlong = join(project, 'node_modules', '.bin', 'furlong')
  assert.equal(run(project, furlong, '--version'), `furlong ${manifest.version}\n`)
  assert.match(run(project, furlong, 'sim', '--seeds', '7'), /7 passed/)
  assert.equal(run(project, furlong, 'data', '--format', 'csv', '-c', 'table note'), 'id,body\n1,kept\n')
}

const SERVICE_OUTPUT = 'kysely 1, drizzle true, effect true\n'

/** The lowest version that the range of each peer allows, or the range itself, of which npm takes the highest. */
function peersAt(end: 'oldest' | 'newest'): string[] {
  return Object.entries<string>(manifest.peerDependencies).map(
    ([name, range]) => `${name}@${end === 'oldest' ? /\d+\.\d+\.\d+/.exec(range) : range}`,
  )
}

/** Imported or required, each adapter uses the project's own copy of its library, and the one engine. */
function checkAdapters(project: string, end: 'oldest' | 'newest'): void {
  run(project, 'npm', 'uninstall', '--no-audit', '--no-fund', ...Object.keys(manifest.peerDependencies))
  install(project, ...peersAt(end))
  cpSync(join(project, 'service.mts'), join(project, 'service.cts'))
  run(project, tool('tsc'), '--strict', '--skipLibCheck', '--module', 'nodenext', 'service.mts', 'service.cts')
  for (const file of ['service.mjs', 'service.cjs']) assert.equal(run(project, 'node', file), SERVICE_OUTPUT)
  const tests = ['test/integrations', 'test/remote/connections.test.ts', 'test/remote/contract.test.ts']
  run(root, 'env', `FURLONG_PEERS=${project}`, tool('vitest'), 'run', ...tests)
}

/** Jest has a loader of its own, which takes the CommonJS build and refuses `import()`. */
function checkJest(project: string): void {
  install(project, 'jest@30')
  run(project, 'npx', 'jest', '--no-watchman', '--testMatch', '**/jest.cjs')
}

/** Follows the recipe as the docs print it, and runs the bundles where there is no node_modules. */
function checkBundle(project: string): void {
  const page = readFileSync(join(root, 'docs', 'integrations.md'), 'utf8')
  const recipe = /^## Bundling$.*?^```sh$(.*?)^```$/ms.exec(page)?.[1]
  assert.ok(recipe, 'docs/integrations.md has a recipe for bundling')
  install(project, asDeveloped('esbuild'))
  run(project, 'sh', '-ec', recipe)
  run(project, 'npx', 'esbuild', 'service.mts', '--bundle', '--platform=node', '--outfile=out/service.cjs')
  const deployed = join(scratch, 'deployed')
  cpSync(join(project, 'out'), deployed, { recursive: true })
  for (const file of ['service.mjs', 'service.cjs']) assert.equal(run(deployed, 'node', file), SERVICE_OUTPUT)
}

try {
  const tarball = pack()
  run(root, tool('publint'), '--strict', tarball)
  run(root, tool('attw'), tarball)
  const project = join(scratch, 'from-tarball')
  checkInstall(project, tarball)
  checkAdapters(project, 'oldest')
  checkAdapters(project, 'newest')
  checkJest(project)
  checkBundle(project)
  checkInstall(join(scratch, 'from-git'), gitUrl())
  console.log('The package works from a tarball and from git.')
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
