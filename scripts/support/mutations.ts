/** Bugs that the simulator must catch. Each replaces a piece of text that occurs once in its file. */

export interface Mutation {
  readonly bug: string
  /** Under `src`. */
  readonly file: string
  readonly from: string
  readonly to: string
  /** For a bug that only an opt-in fault can show. */
  readonly faults?: string
}

export const MUTATIONS: readonly Mutation[] = [
  {
    bug: 'acknowledge a commit before its sync',
    file: 'store/commit/committer.ts',
    from: "if (this.#durability === 'full') yield* log.sync(commits.length === 1)\n    else this.#syncSoon()",
    to: 'this.#syncSoon()',
  },
  {
    bug: 'skip the directory sync',
    file: 'store/durability/directory.ts',
    from: "attempt('sync directory', directory, disk.syncDirectory(directory))",
    to: 'Promise.resolve()',
  },
  {
    bug: 'retry a sync that failed',
    file: 'store/store-file.ts',
    from: 'await this.#file.sync(mayBlock)',
    to: 'await this.#file.sync().catch(() => this.#file.sync())',
  },
  {
    bug: 'take a short write for a whole one',
    file: 'store/store-file.ts',
    from: "'nothing was written')\n        done += count",
    to: "'nothing was written')\n        done = bytes.length",
  },
  {
    bug: 'switch the header before the pages are synced',
    file: 'store/durability/checkpointer.ts',
    from: "    yield* waitFor(cache.file.sync(), 'pages to be synced', false)\n    health.check()",
    to: '    health.check()',
  },
  {
    bug: 'replay a torn log frame',
    file: 'store/durability/log-reader.ts',
    from: ' || crc32(payload) !== payloadChecksum',
    to: '',
  },
  {
    bug: 'trust a page without checking it',
    file: 'store/pages/page-cache.ts',
    from: 'frame.problemAs(number, stamp)',
    to: 'undefined',
    faults: 'bitFlip=0.05',
  },
  {
    bug: 'reuse a page that a snapshot holds',
    file: 'store/pages/pager.ts',
    from: 'page.birth > holder.number',
    to: 'page.birth >= holder.number',
  },
  {
    bug: 'keep the pages of a large commit that was refused',
    file: 'store/commit/fork.ts',
    from: 'this.pages.abandon()',
    to: '',
  },
  {
    bug: 'commit a serializable transaction whose reads are stale',
    file: 'actors/transaction/store-commit.ts',
    from: 'const certified = certify(transaction)',
    to: 'const certified = undefined',
  },
  {
    bug: 'put a serializable transaction ahead of one that read what it overwrites',
    file: 'actors/transaction/serializable/certifier.ts',
    from: 'this.#history.hasReaderFrom(place, writes)',
    to: 'false',
  },
  {
    bug: 'release locks before the commit is published',
    file: 'actors/statement/run-statement.ts',
    from: 'if (yield* this.#backend.commit(session, transaction))',
    to: 'session.locks.releaseTo(0)\n    if (yield* this.#backend.commit(session, transaction))',
  },
  {
    bug: 'keep a lock request on cancel',
    file: 'actors/transaction/session-locks.ts',
    from: "if (!isHeard) tell('withdraw')",
    to: '',
  },
  {
    bug: 'skip the statement rollback',
    file: 'context/statement-context.ts',
    from: 'rollbackOrStop(this.savepoint)',
    to: 'void rollbackOrStop',
  },
  {
    bug: 'keep DDL on a rollback to a savepoint',
    file: 'actors/transaction/transaction.ts',
    from: 'transaction.state = this.#state',
    to: '',
  },
  {
    bug: 'stop unwinding though cleanup raised the severity',
    file: 'context/context-stack.ts',
    from: 'if (error.severity !== severity) return false',
    to: '',
  },
  {
    bug: 'carry on after an undo that failed',
    file: 'actors/session/requests.ts',
    from: 'failureToUndo(toSqlError(thrown))',
    to: 'thrown',
  },
  {
    bug: 'leak a large object on rollback',
    file: 'store/lob/references.ts',
    from: 'this.#store.release(undone.flatMap(({ root, change }) => (change > 0 ? root : [])))',
    to: '',
  },
  {
    bug: 'leak the chunks of a deleted large object',
    file: 'store/lob/tally.ts',
    from: 'for (const child of children) yield* this.#removeUser(writes, child)',
    to: '',
  },
  {
    bug: 'commit a large object before its chunks are synced',
    file: 'store/lob/references.ts',
    from: 'syncThrough(this.#syncMark)',
    to: 'syncThrough(0)',
  },
  {
    bug: 'publish a fork without the commits that came before its turn',
    file: 'store/commit/fork.ts',
    from: 'yield* diff.eachChange((key, _, value) => this.#follow(space, key, value))',
    to: '',
  },
  {
    bug: 'leak the pages that others added to the trees of a fork',
    file: 'store/commit/fork.ts',
    from: 'this.pages.notePublished(number, birth)',
    to: 'void [number, birth]',
  },
  {
    bug: 'record the new place of a block before its copy is synced',
    file: 'store/compaction/lob-compaction.ts',
    from: 'yield* file.syncThrough(file.writtenBytes)',
    to: '',
  },
  {
    bug: 'finish a concurrent index without its last changes',
    file: 'sql/execute/write/maintenance/build-concurrently.ts',
    from: 'yield* build.catchUp(execution.writes)',
    to: '',
  },
  {
    bug: "pass by another transaction's claim under an exclusion constraint",
    file: 'sql/execute/write/constraints/exclusion.ts',
    from: 'if (other !== own && other.some(',
    to: 'if (false && other.some(',
  },
  {
    bug: 'leak a spill file',
    file: 'store/writes/write-set.ts',
    from: 'this.#spillFile?.scratch.release()',
    to: '',
  },
  {
    bug: "keep a statement's memory when it ends",
    file: 'context/memory.ts',
    from: '    super.release()\n',
    to: '',
  },
]
