/**
 * One owner for a directory, with no native code. A claim is a listening socket in the directory:
 * the kernel answers for it while its process lives, however busy that is, and refuses once it is
 * dead, whichever container asks.
 *
 * No name is ever used twice, so clearing away a dead claim cannot remove a live one. An opener
 * makes its claim first and looks for rivals second, and owns the directory if it finds none; of
 * two that race, at least one therefore sees the other. The later claim gives way, and the
 * winner gives its socket a second name that is earlier than any claim.
 */
import { createHash } from 'node:crypto'
import { chmod, link, mkdtemp, open, readdir, rename, rm, symlink } from 'node:fs/promises'
import { connect, createServer, type Server } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { placeOf } from './directory-place.ts'
import { type DirectoryLock, diskError, errorCodeOf, isShortage, LOCK_PREFIX } from './disk.ts'
import { nodeClock } from './node-clock.ts'
import { nodeRandom } from './node-random.ts'

/** A socket's path has about 100 bytes, and a claim's name takes 40 of them. */
const MAX_DIRECTORY_BYTES = 60
/** A socket refuses between bind and listen, as a dead one does, so it becomes a claim only afterwards. */
const UNREADY_SUFFIX = '~'
/** A later claim that has not given way after this long is taken for the owner's. */
const RIVAL_PATIENCE_MS = 2000
const RIVAL_POLL_MS = 5
/** What `bind` gives on FAT, SMB, 9p and the like. */
const NO_SOCKETS_HERE: readonly string[] = ['ENOTSUP', 'EOPNOTSUPP', 'EPERM', 'EINVAL', 'ENOSYS', 'EAFNOSUPPORT']

export async function lockDirectory(directory: string): Promise<DirectoryLock | undefined> {
  const place = await placeOf(directory)
  const lock = await (process.platform === 'win32' ? lockWithPipe(place.path) : lockThroughAlias(place.path))
  return lock && { ...lock, place }
}

async function lockThroughAlias(directory: string): Promise<DirectoryLock | undefined> {
  const alias = await shortAliasOf(directory)
  try {
    return await lockWithSocket(directory, alias.path)
  } finally {
    await alias.release()
  }
}

/** Windows lets one process create a pipe of a given name, and removes it when the process ends. */
async function lockWithPipe(directory: string): Promise<DirectoryLock | undefined> {
  const digest = createHash('sha256').update(directory.toLowerCase())
  try {
    const server = await listen(`\\\\.\\pipe\\furlong-${digest.digest('hex')}`)
    return { release: (): Promise<void> => stop(server) }
  } catch (error) {
    if (errorCodeOf(error) === 'EADDRINUSE') return undefined
    throw error
  }
}

async function lockWithSocket(directory: string, alias: string): Promise<DirectoryLock | undefined> {
  if ((await liveClaims(alias)).length > 0) return undefined
  const id = newClaimId()
  const name = LOCK_PREFIX + id
  const ownerName = `${LOCK_PREFIX}0${id}`
  const unready = join(alias, name + UNREADY_SUFFIX)
  let server: Server | undefined
  const release = async (): Promise<void> => {
    try {
      for (const entry of [ownerName, name]) await rm(join(directory, entry), { force: true })
    } finally {
      if (server !== undefined) await stop(server)
    }
  }
  try {
    server = await listen(unready).catch(explainRefusal)
    // So that another user can tell when it is dead. Where a socket has no mode, as on virtiofs, it still locks.
    await chmod(unready, 0o777).catch(() => {})
    await rename(unready, join(alias, name))
    if (await outlastRivals(alias, name)) {
      await removeDeadSockets(alias, name)
      // Without the second name, an earlier rival only takes longer to give up.
      await link(join(alias, name), join(alias, ownerName)).catch(() => {})
      return { release }
    }
  } catch (error) {
    // ENOENT: a rival has won, and cleared the socket away before it was ready.
    if (errorCodeOf(error) !== 'ENOENT') {
      await release()
      throw error
    }
  }
  await release()
  return undefined
}

function explainRefusal(error: unknown): never {
  const code = errorCodeOf(error) ?? ''
  throw NO_SOCKETS_HERE.includes(code) ? diskError('ENOTSUP', `a Unix socket cannot be made there (${code})`) : error
}

/** The time only breaks ties between live claims; it never decides that one is dead. */
function newClaimId(): string {
  const time = Math.floor(nodeClock.nowMs() * 1000).toString(36)
  return time + Buffer.from(nodeRandom.bytes(6)).toString('hex')
}

async function outlastRivals(directory: string, name: string): Promise<boolean> {
  for (let waitedMs = 0; waitedMs < RIVAL_PATIENCE_MS; waitedMs += RIVAL_POLL_MS) {
    const rivals = (await liveClaims(directory)).filter((claim) => claim !== name)
    if (rivals.length === 0) return true
    if (rivals.some((rival) => rival < name)) return false
    await new Promise<void>((elapsed) => nodeClock.setTimer(RIVAL_POLL_MS, elapsed))
  }
  return false
}

async function socketNames(directory: string): Promise<string[]> {
  return (await readdir(directory)).filter((name) => name.startsWith(LOCK_PREFIX))
}

async function liveClaims(directory: string): Promise<string[]> {
  const live: string[] = []
  for (const name of await socketNames(directory)) {
    if (!name.endsWith(UNREADY_SUFFIX) && (await isListening(join(directory, name)))) live.push(name)
  }
  return live
}

async function removeDeadSockets(directory: string, ownName: string): Promise<void> {
  for (const name of await socketNames(directory)) {
    const path = join(directory, name)
    if (name !== ownName && !(await isListening(path))) await rm(path, { force: true })
  }
}

/** Only a definite refusal counts as death. A full backlog, for one, means a holder that is busy. */
function isListening(path: string): Promise<boolean> {
  return new Promise((answer, failed) => {
    const socket = connect(path, () => {
      socket.destroy()
      answer(true)
    })
    socket.on('error', (error) => {
      if (isShortage(error)) failed(error)
      else answer(!['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(errorCodeOf(error) ?? ''))
    })
  })
}

function listen(path: string): Promise<Server> {
  return new Promise((listening, failed) => {
    const server = createServer((socket) => socket.destroy()).unref()
    server.on('error', failed)
    // Exclusive, or a cluster's primary would hold it.
    server.listen({ path, exclusive: true }, () => listening(server))
  })
}

function stop(server: Server): Promise<void> {
  return new Promise((stopped) => server.close(() => stopped()))
}

interface Alias {
  readonly path: string
  release(): Promise<void>
}

/** Another path to the directory, short enough to bind and connect through. */
async function shortAliasOf(directory: string): Promise<Alias> {
  if (Buffer.byteLength(directory) <= MAX_DIRECTORY_BYTES) {
    return { path: directory, release: async (): Promise<void> => {} }
  }
  if (process.platform === 'linux') {
    const handle = await open(directory, 'r')
    return { path: `/proc/self/fd/${handle.fd}`, release: (): Promise<void> => handle.close() }
  }
  const parent = await mkdtemp(join(tmpdir().length < MAX_DIRECTORY_BYTES - 12 ? tmpdir() : '/tmp', 'f'))
  await symlink(directory, join(parent, 'd'))
  return { path: join(parent, 'd'), release: (): Promise<void> => rm(parent, { recursive: true }) }
}
