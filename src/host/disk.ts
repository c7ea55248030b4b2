/**
 * Files, as little of them as the store needs. Whatever only touches the operating system's cache
 * is synchronous, and whatever waits for the device is not. Nothing is durable until it is synced:
 * contents by `DiskFile.sync`, and creations, renames and removals by `syncDirectory`.
 *
 * Failures are errors with a POSIX `code`, as Node's are.
 */
export interface Disk {
  /** Set if the files are this process's own memory, which nobody else can open and which is never full. */
  readonly isMemory?: true
  /** The names in a directory. Fails with ENOENT if it is absent, and ENOTDIR if it is a file. */
  list(directory: string): Promise<string[]>
  /** Creates a directory and any missing parents, durably. One that exists is left alone. */
  createDirectory(directory: string): Promise<void>
  syncDirectory(directory: string): Promise<void>
  /** Gives undefined if someone else holds the lock. It may keep entries named `LOCK_PREFIX…` in the directory. */
  lock(directory: string): Promise<DirectoryLock | undefined>
  /** `create` makes the file, or empties it; the other modes fail with ENOENT if it is absent. */
  open(path: string, mode: OpenMode): DiskFile
  rename(from: string, to: string): Promise<void>
  remove(path: string): Promise<void>
}

export type OpenMode = 'read' | 'update' | 'create'

export interface DiskFile {
  sizeBytes(): number
  /** Returns how many bytes it read, which may be fewer than asked, and is 0 at the end of the file. */
  read(offset: number, target: Uint8Array): number
  /** Returns how many bytes it wrote, which may be fewer than asked. */
  write(offset: number, bytes: Uint8Array): number
  truncate(sizeBytes: number): void
  /**
   * Makes durable the size, and every write that came before the call. `mayBlock` says that the engine has little
   * to do meanwhile, so a device that is known to be quick may be waited for on this thread.
   */
  sync(mayBlock?: boolean): Promise<void>
  close(): Promise<void>
}

export interface DirectoryLock {
  /** Absent on a disk whose directories cannot be moved or linked to. */
  readonly place?: DirectoryPlace
  release(): Promise<void>
}

/** Where a directory was when it was locked. */
export interface DirectoryPlace {
  /** It has no symbolic links, since one may later be pointed elsewhere. */
  readonly path: string
  /** False once the path leads to another directory, or to none. */
  isIntact(): boolean
}

export const LOCK_PREFIX = 'furlong.lock-'

export function diskError(code: string, message: string): Error {
  return Object.assign(new Error(`${code}: ${message}`), { code })
}

export function errorCodeOf(error: unknown): string | undefined {
  if (typeof error !== 'object' || error === null || !('code' in error)) return undefined
  return typeof error.code === 'string' ? error.code : undefined
}

/** Whether the system could not open a file just now. Unlike a failed write or sync, that puts nothing in doubt. */
export function isShortage(error: unknown): boolean {
  return errorCodeOf(error) === 'EMFILE' || errorCodeOf(error) === 'ENFILE'
}
