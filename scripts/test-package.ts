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

function checkInstall(name: string, source: string): void {
  const project = join(scratch, name)
  cpSync(join(root, 'test', 'package'), project, { recursive: true })
  writeFileSync(join(project, 'package.json'), '{ "private": true }')
  const nodeTypes = `@types/node@${manifest.devDependencies['@types/node']}`
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source, nodeTypes)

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
  )
  assert.equal(run(project, 'node', 'import.mjs'), 'rows 1, error 23505, one SqlError true\n')
  assert.equal(run(project, 'node', 'require.cjs'), 'rows 1, error 23505\n')
  assert.equal(run(project, 'node', '--no-experimental-require-module', 'require.cjs'), 'rows 1, error 23505\n')

  assert.equal(run(project, 'node', 'server.cjs'), 'sessions 1\n')
  assert.equal(run(project, 'node', '--no-experimental-require-module', 'server.cjs'), 'sessions 1\n')

  const furlong = join(project, 'node_modules', '.bin', 'furlong')
  assert.equal(run(project, furlong, '--version'), `furlong ${manifest.version}\n`)
  assert.equal(run(project, furlong, 'data', '--format', 'csv', '-c', 'table note'), 'id,body\n1,kept\n')
}

try {
  const tarball = pack()
  run(root, tool('publint'), '--strict', tarball)
  run(root, tool('attw'), tarball)
  checkInstall('from-tarball', tarball)
  checkInstall('from-git', gitUrl())
  console.log('The package works from a tarball and from git.')
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
