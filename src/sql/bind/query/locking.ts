/** FOR UPDATE and its kin: which lock each FROM item gets. */
import type { LockingClause, Node } from 'libpg-query'
import type { LockWait, RowLockMode } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { nodesOf } from '../nodes.ts'
import type { RangeItem, RowLock } from '../scope.ts'

/** Both from weakest to strongest. */
const MODES: readonly RowLockMode[] = ['key share', 'share', 'no key update', 'update']
const WAITS: readonly LockWait[] = ['wait', 'skip locked', 'nowait']

function lockOf({ strength, waitPolicy }: LockingClause): RowLock {
  const mode =
    MODES.find((candidate) => strength === `LCS_FOR${candidate.replaceAll(' ', '').toUpperCase()}`) ?? 'update'
  return {
    mode,
    wait: waitPolicy === 'LockWaitSkip' ? 'skip locked' : waitPolicy === 'LockWaitError' ? 'nowait' : 'wait',
  }
}

function strongest(locks: readonly RowLock[]): RowLock | undefined {
  const mode = MODES.findLast((candidate) => locks.some((lock) => lock.mode === candidate))
  const wait = WAITS.findLast((candidate) => locks.some((lock) => lock.wait === candidate))
  return mode && wait && { mode, wait }
}

export function describeLock({ mode }: RowLock): string {
  return `FOR ${mode.toUpperCase()}`
}

export class LockRequests {
  readonly #general: RowLock[]
  readonly #named: { readonly name: string; readonly location: number | undefined; readonly lock: RowLock }[] = []
  readonly #granted = new Set<string | undefined>()
  readonly #binding: Binding

  constructor(clauses: readonly Node[] | undefined, inherited: RowLock | undefined, binding: Binding) {
    this.#binding = binding
    this.#general = inherited ? [inherited] : []
    for (const clause of nodesOf(clauses, 'LockingClause')) {
      const lock = lockOf(clause)
      if (!clause.lockedRels) this.#general.push(lock)
      for (const { schemaname, relname = '', location } of nodesOf(clause.lockedRels, 'RangeVar')) {
        if (schemaname)
          throw binding.error('syntax_error', `${describeLock(lock)} must specify unqualified relation names`, location)
        this.#named.push({ name: relname, location, lock })
      }
    }
  }

  /** Asked by each item whose rows can be locked. */
  claim(name: string | undefined): RowLock | undefined {
    this.#granted.add(name)
    return strongest([...this.#general, ...this.#named.filter((each) => each.name === name).map(({ lock }) => lock)])
  }

  /** Every name after OF must have been claimed. */
  checkNames(items: readonly RangeItem[]): void {
    const stray = this.#named.find(({ name }) => !this.#granted.has(name))
    if (!stray) return
    const { name, location, lock } = stray
    throw items.some((item) => item.name === name)
      ? this.#binding.error(
          'feature_not_supported',
          `${describeLock(lock)} cannot be applied to a join, function or WITH query`,
          location,
        )
      : this.#binding.error(
          'undefined_table',
          `relation "${name}" in ${describeLock(lock)} clause not found in FROM clause`,
          location,
        )
  }

  /** For constructs whose rows are not rows of a table. */
  refuse(construct: string): void {
    const lock = this.#general[0] ?? this.#named[0]?.lock
    if (lock)
      throw this.#binding.error('feature_not_supported', `${describeLock(lock)} is not allowed with ${construct}`)
  }
}
