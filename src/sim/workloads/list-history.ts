/**
 * Checks a history of appends and reads against an isolation level. The final lists give the order of
 * the writes, and a read's length says which it saw and which it missed. That makes a graph of which
 * transaction must precede which, and each level forbids some of its cycles.
 */
import assert from 'node:assert/strict'
import { required } from '../../context/invariant.ts'
import { checkPresence, type Isolation, type Outcome } from './outcome.ts'

export type Operation =
  | { readonly kind: 'append'; readonly key: number; readonly item: number }
  | { readonly kind: 'read'; readonly key: number; readonly items: readonly number[] }

export interface Witnessed {
  readonly operations: readonly Operation[]
  readonly outcome: Outcome
  readonly start: number
  readonly end: number
}

type Lists = readonly (readonly number[])[]
type Edge = readonly [before: Witnessed, after: Witnessed]

/** `lists` are as they ended, by key. */
export function checkHistory(transactions: readonly Witnessed[], lists: Lists, isolation: Isolation): void {
  const committed = transactions.filter((transaction) => hasCommitted(transaction, lists))
  const writers = new Map(committed.flatMap((writer) => appendsOf(writer).map(({ item }) => [item, writer] as const)))
  assert.equal(lists.flat().length, writers.size, 'the lists hold an item twice, or one that nobody appended')
  const writerOf = (item: number): Witnessed => required(writers.get(item), `the writer of ${item}`)
  /** The second saw or followed the first's write, or began after it was acknowledged. */
  const follows: Edge[] = []
  /** The first did not see the second's write. */
  const misses: Edge[] = []
  for (const list of lists) {
    for (const [index, item] of list.slice(1).entries())
      follows.push([writerOf(required(list[index], 'an item')), writerOf(item)])
  }
  for (const reader of transactions) {
    for (const { key, seen } of readsOf(reader)) {
      const list = lists[key] ?? []
      assert.deepEqual(seen, list.slice(0, seen.length), `a read of list ${key} saw what did not last`)
      const [last, next] = [seen.at(-1), list[seen.length]]
      if (last !== undefined) follows.push([writerOf(last), reader])
      if (next === undefined) continue
      const writer = writerOf(next)
      assert(last === undefined || writerOf(last) !== writer, `a read of list ${key} saw half a transaction`)
      assert(
        writer.outcome !== 'committed' || writer.end > reader.start,
        `a read of list ${key} missed an earlier commit`,
      )
      if (committed.includes(reader)) misses.push([reader, writer])
    }
  }
  for (const earlier of committed.filter(({ outcome }) => outcome === 'committed')) {
    for (const later of committed) if (earlier.end < later.start) follows.push([earlier, later])
  }
  assert(!hasCycle(forbiddenIn(isolation, between(follows), between(misses))), `the history is not ${isolation}`)
}

function between(edges: readonly Edge[]): Edge[] {
  return edges.filter(([before, after]) => before !== after)
}

/** Snapshot isolation allows only the cycles that have two misses in a row. */
function forbiddenIn(isolation: Isolation, follows: readonly Edge[], misses: readonly Edge[]): readonly Edge[] {
  if (isolation === 'read committed') return follows
  if (isolation === 'serializable') return [...follows, ...misses]
  const thenMisses = follows.flatMap(([first, second]) =>
    misses.filter(([reader]) => reader === second).map(([, third]): Edge => [first, third]),
  )
  return [...follows, ...thenMisses]
}

function hasCycle(edges: readonly Edge[]): boolean {
  const targets = new Set(edges.map(([, after]) => after))
  const rest = edges.filter(([before]) => targets.has(before))
  return rest.length > 0 && (rest.length === edges.length || hasCycle(rest))
}

function appendsOf({ operations }: Witnessed): (Operation & { kind: 'append' })[] {
  return operations.filter((operation) => operation.kind === 'append')
}

function hasCommitted(transaction: Witnessed, lists: Lists): boolean {
  const appends = appendsOf(transaction)
  const present = appends.filter(({ key, item }) => lists[key]?.includes(item))
  for (const append of appends) checkPresence(`item ${append.item}`, transaction.outcome, present.includes(append))
  assert(present.length === 0 || present.length === appends.length, 'a commit in doubt is there in part')
  return transaction.outcome === 'committed' || present.length > 0
}

/** What each read saw of other transactions. It must end with the reader's own appends so far. */
function* readsOf({ operations }: Witnessed): Iterable<{ key: number; seen: readonly number[] }> {
  const own = new Map<number, number[]>()
  for (const operation of operations) {
    const { key } = operation
    const appended = own.get(key) ?? []
    if (operation.kind === 'append') own.set(key, [...appended, operation.item])
    else {
      const seen = operation.items.slice(0, operation.items.length - appended.length)
      assert.deepEqual(operation.items, [...seen, ...appended], `a read of list ${key} missed its own appends`)
      yield { key, seen }
    }
  }
}
