/**
 * Writes one snapshot out as a database of its own. Pages and blocks keep their places, so that no pointer changes,
 * and each is checked as it is read. Commits go on meanwhile, since a held snapshot's pages never change.
 */
import { join } from 'node:path'
import { invariant } from '../../context/invariant.ts'
import { sqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task, waitFor } from '../../context/task.ts'
import { type Disk, LOCK_PREFIX } from '../../host/disk.ts'
import { sliceOf } from '../bytes.ts'
import type { Snapshot } from '../contract.ts'
import { blockKey, LEDGER_SPACE, listedRoots, placeIn } from '../lob/ledger.ts'
import { type LobFile, offsetOf } from '../lob/lob-file.ts'
import { type Block, decodePointers } from '../lob/node.ts'
import { nextInChain, writeChain } from '../pages/chain.ts'
import { BRANCH, CHAIN, FIRST_PAGE, PAGE_BYTES, Page, type PagePointer } from '../pages/page.ts'
import { PageCache } from '../pages/page-cache.ts'
import { PageSet } from '../pages/page-set.ts'
import { type Allocation, Pager } from '../pages/pager.ts'
import { StoreFile } from '../store-file.ts'
import { cellAt, childPointerOf, countOf, keyChainOf, valueChainOf } from '../tree/node.ts'
import { HeldSnapshot } from '../tree/state.ts'
import {
  attempt,
  createLogs,
  DATA_FILE,
  isIncidental,
  LOB_FILE,
  LOG_FILES,
  listOrCreate,
  tryToLock,
} from './directory.ts'
import { HeaderSlots, writeFirstHeader } from './header.ts'
import { encodeManifest } from './manifest.ts'

/** The data file until the image is whole. `open` refuses a directory that holds it, as it does any foreign file. */
const UNFINISHED_FILE = 'unfinished-backup'
/** Syncing as it goes keeps the device's queue short for the commits that share it. */
const SYNC_INTERVAL_BYTES = 8 * 1024 * 1024

export interface ImageSource {
  readonly snapshot: Snapshot
  readonly lobs: LobFile
  shouldPause(): boolean
}

/** Writes into a directory that is empty or missing. If that fails, it leaves the directory empty. */
export async function writeImage(
  disk: Disk,
  directory: string,
  withSource: (copy: (source: ImageSource) => Task<void>) => Promise<void>,
): Promise<void> {
  await requireEmpty(disk, directory)
  const lock = await tryToLock(disk, directory)
  if (lock === undefined) throw sqlError('object_in_use', `directory "${directory}" is in use`)
  try {
    await requireEmpty(disk, directory)
    await new ImageWriter(disk, directory).write(withSource)
  } finally {
    await lock.release().catch(() => {})
  }
}

async function requireEmpty(disk: Disk, directory: string): Promise<void> {
  const names = await listOrCreate(disk, directory)
  const found = names.find((name) => !isIncidental(name) && !name.startsWith(LOCK_PREFIX))
  if (found === undefined) return
  throw sqlError('object_not_in_prerequisite_state', `directory "${directory}" is not empty`, {
    detail: `It holds "${found}".`,
    hint: 'A backup needs a directory that is empty or does not exist.',
  })
}

class ImageWriter {
  readonly #disk: Disk
  readonly #directory: string
  readonly #files: StoreFile[] = []
  #unsyncedBytes = 0

  constructor(disk: Disk, directory: string) {
    this.#disk = disk
    this.#directory = directory
  }

  async write(withSource: (copy: (source: ImageSource) => Task<void>) => Promise<void>): Promise<void> {
    const disk = this.#disk
    const directory = this.#directory
    const [unfinished, finished] = [join(directory, UNFINISHED_FILE), join(directory, DATA_FILE)]
    const syncDirectory = (): Promise<void> => attempt('sync directory', directory, disk.syncDirectory(directory))
    try {
      const data = this.#create(UNFINISHED_FILE)
      await syncDirectory()
      await withSource((source) => this.#copy(source, data))
      await this.#closeFiles()
      await createLogs(disk, directory)
      await syncDirectory()
      await attempt('rename file', unfinished, disk.rename(unfinished, finished))
      await syncDirectory()
    } catch (error) {
      await this.#closeFiles()
      for (const name of [DATA_FILE, LOB_FILE, ...LOG_FILES, UNFINISHED_FILE]) {
        await disk.remove(join(directory, name)).catch(() => {})
      }
      throw error
    }
  }

  *#copy(source: ImageSource, data: StoreFile): Task<void> {
    const { snapshot } = source
    invariant(snapshot instanceof HeldSnapshot, 'a snapshot made by the store')
    writeFirstHeader(data)
    yield* this.#copyBlocks(source)
    const allocation = yield* this.#copyPages(snapshot, source, data)
    const bytes = encodeManifest({ spaces: snapshot.state.spaces, ...allocation })
    const pager = new Pager(new PageCache(data, 0), allocation, 0)
    const manifest = writeChain(pager, sliceOf(bytes))
    for (const number of pager.dirtyPagesOf()) pager.cache.flush(number)
    const header = new HeaderSlots(data)
    yield* header.write({ ...header.current, checkpointNumber: 1, version: snapshot.version, manifest })
  }

  *#copyPages({ pager: { cache }, state }: HeldSnapshot, source: ImageSource, data: StoreFile): Task<Allocation> {
    const live = new PageSet()
    const frame = new Page()
    const pending: PagePointer[] = state.spaces.trees()
    let pageCount = FIRST_PAGE
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      cache.trim()
      const page = cache.peek(next.number, next.stamp, frame)
      if (page.isDirty) page.seal()
      data.write(page.number * PAGE_BYTES, page.bytes)
      live.add(page.number)
      pageCount = Math.max(pageCount, page.number + 1)
      addPointers(page, pending)
      yield* this.#pace(source, data, PAGE_BYTES)
    }
    return { pageCount, live }
  }

  *#copyBlocks(source: ImageSource): Task<void> {
    const copied = new PageSet()
    let file: StoreFile | undefined
    for (const { root } of listedRoots(source.snapshot, undefined)) {
      file ??= this.#create(LOB_FILE)
      const pending: Block[] = [root]
      for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
        const entry = source.snapshot.find(LEDGER_SPACE, blockKey(block.address))
        if (entry === undefined) throw source.lobs.damaged(block, 'is in use but not listed')
        const place = placeIn(entry, block.address)
        if (copied.has(place)) continue
        const bytes = source.lobs.read(block)
        file.write(offsetOf(place), bytes)
        copied.add(place)
        if (block.height > 0) pending.push(...decodePointers(bytes).reverse())
        yield* this.#pace(source, file, bytes.length)
      }
    }
    if (file !== undefined) yield* waitFor(file.sync(), 'the copy to be synced', false)
  }

  *#pace(source: ImageSource, file: StoreFile, writtenBytes: number): Task<void> {
    this.#unsyncedBytes += writtenBytes
    if (this.#unsyncedBytes >= SYNC_INTERVAL_BYTES) {
      this.#unsyncedBytes = 0
      yield* waitFor(file.sync(), 'the copy to be synced', false)
    }
    if (source.shouldPause()) yield PAUSE
  }

  #create(name: string): StoreFile {
    const file = new StoreFile(this.#disk, join(this.#directory, name), 'create')
    this.#files.push(file)
    return file
  }

  async #closeFiles(): Promise<void> {
    for (const file of this.#files.splice(0)) await file.close()
  }
}

/** Last first, so that they are taken off in the order of their keys. */
function addPointers(page: Page, pointers: PagePointer[]): void {
  if (page.kind === CHAIN) {
    const next = nextInChain(page)
    if (next.number !== 0) pointers.push(next)
    return
  }
  const isBranch = page.kind === BRANCH
  for (let index = countOf(page) - 1; index >= 0; index--) {
    const cell = cellAt(page, index)
    const keyChain = keyChainOf(page, cell)
    const below = isBranch ? childPointerOf(page, index) : valueChainOf(page, cell)
    if (keyChain !== undefined) pointers.push(keyChain)
    if (below !== undefined) pointers.push(below)
  }
}
