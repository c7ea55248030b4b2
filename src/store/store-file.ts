/** A file whose reads and writes are whole, and whose failures are SQL errors that name it. */
import { hasCondition, SqlError, sqlError } from '../context/sql-error.ts'
import { type Disk, type DiskFile, diskError, errorCodeOf, isShortage, type OpenMode } from '../host/disk.ts'

export function fileError(action: string, path: string, cause: unknown): SqlError {
  if (cause instanceof SqlError) return cause
  const code = errorCodeOf(cause)
  if (isShortage(cause)) {
    return sqlError('insufficient_resources', `could not ${action} "${path}": ${reasonOf(cause)}`, {
      hint: 'The process or the system has run out of file descriptors. Check ulimit -n.',
      cause,
    })
  }
  if (code !== 'ENOSPC' && code !== 'EDQUOT' && code !== 'EFBIG') return ioError(action, path, cause)
  return sqlError('disk_full', `could not ${action} "${path}": no space left on device`, {
    hint: 'Check free disk space.',
    cause,
  })
}

export function ioError(action: string, path: string, cause: unknown): SqlError {
  return sqlError('io_error', `could not ${action} "${path}": ${reasonOf(cause)}`, { cause })
}

function reasonOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause)
}

/** A failure of the disk that has harmed nothing of the database's own is no reason to stop it. */
export function asHarmless(error: unknown): unknown {
  if (hasCondition(error, 'io_error') && error.cause !== undefined) error.severity = 'statement'
  return error
}

export function damagedFile(path: string, problem: string): SqlError {
  return sqlError('data_corrupted', `file "${path}" is damaged: ${problem}`, {
    hint: 'Restore the database from a backup.',
  })
}

export class StoreFile {
  readonly path: string
  readonly #file: DiskFile
  #syncFailure: SqlError | undefined
  #isSyncing = false
  readonly #waitingSyncs: (() => void)[] = []

  constructor(disk: Disk, path: string, mode: OpenMode) {
    this.path = path
    try {
      this.#file = disk.open(path, mode)
    } catch (error) {
      if (mode !== 'create' && errorCodeOf(error) === 'ENOENT') throw this.damaged('it is missing')
      throw mode === 'create' ? asHarmless(fileError('create file', path, error)) : fileError('open file', path, error)
    }
  }

  damaged(problem: string): SqlError {
    return damagedFile(this.path, problem)
  }

  sizeBytes(): number {
    try {
      return this.#file.sizeBytes()
    } catch (error) {
      throw fileError('stat file', this.path, error)
    }
  }

  /** Fills `target`, and says whether the file was long enough to. */
  read(offset: number, target: Uint8Array): boolean {
    try {
      for (let done = 0; done < target.length; ) {
        const count = this.#file.read(offset + done, done === 0 ? target : target.subarray(done))
        if (count === 0) return false
        done += count
      }
      return true
    } catch (error) {
      throw fileError('read file', this.path, error)
    }
  }

  write(offset: number, bytes: Uint8Array): void {
    try {
      for (let done = 0; done < bytes.length; ) {
        const count = this.#file.write(offset + done, done === 0 ? bytes : bytes.subarray(done))
        if (count === 0) throw diskError('ENOSPC', 'nothing was written')
        done += count
      }
    } catch (error) {
      throw fileError('write to file', this.path, error)
    }
  }

  truncate(sizeBytes: number): void {
    try {
      this.#file.truncate(sizeBytes)
    } catch (error) {
      throw fileError('truncate file', this.path, error)
    }
  }

  /** A failure is final, whatever its cause: the kernel may have dropped the pages, and would then report success. */
  async sync(mayBlock = false): Promise<void> {
    // One at a time: of two that overlap, the kernel may tell only one about a lost write.
    if (this.#isSyncing) await new Promise<void>((turn) => this.#waitingSyncs.push(turn))
    this.#isSyncing = true
    try {
      if (this.#syncFailure === undefined) await this.#file.sync(mayBlock)
    } catch (error) {
      this.#syncFailure ??= ioError('sync file', this.path, error)
    }
    this.#isSyncing = this.#waitingSyncs.length > 0
    this.#waitingSyncs.shift()?.()
    if (this.#syncFailure !== undefined) throw this.#syncFailure
  }

  /** Never fails: whatever had to be durable has been synced, and nothing else is owed. */
  close(): Promise<void> {
    return this.#file.close().catch(() => {})
  }
}
