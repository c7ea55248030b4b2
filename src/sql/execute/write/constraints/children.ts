/** Finds the rows that refer to a list of parent keys: by index if one fits, and otherwise in a single scan. */
import { required } from '../../../../context/invariant.ts'
import { ALL_KEYS, type Key, prefixRange, type Reader } from '../../../../store/contract.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import { bytesOf } from '../table/stored-bytes.ts'
import { type ChildIndex, encodeLinked, type ForeignKeyLink } from './foreign-key-link.ts'
import type { WorkList } from './work-list.ts'

export interface Child {
  readonly rowKey: Key
  readonly parentKey: Key
  /** What the list holds for the parent's key. */
  readonly values: Row
}

const STEPS_BETWEEN_BREAKS = 64

/**
 * Reads the newest data, since a child may have committed after the snapshot; no more can while the
 * parents are locked. It gives undefined now and then, so that the caller can pause.
 */
export function findChildren(
  execution: Execution,
  link: ForeignKeyLink,
  parents: WorkList,
): Iterable<Child | undefined> {
  const { childIndex } = link
  const view = execution.pinNewest()
  execution.conflicts.relyOnNewest(link.child.space)
  // An index on only some of the columns could have the same long range read for every parent.
  return childIndex !== undefined && (childIndex.hasEveryColumn || parents.hasOneKey)
    ? lookUp(execution, view, link, childIndex, parents)
    : scan(execution, view, link, parents)
}

function* lookUp(
  execution: Execution,
  view: Reader,
  link: ForeignKeyLink,
  { index, parts, hasEveryColumn }: ChildIndex,
  parents: WorkList,
): Generator<Child | undefined> {
  for (const [parentKey, values] of parents.entries(execution)) {
    const prefix = encodeLinked(parts, values, execution)
    const entries = prefix === undefined ? undefined : view.scan(index.space, prefixRange(prefix), false)
    while (entries?.next()) {
      const rowKey = index.isClustered ? entries.key() : bytesOf(entries)
      const refers =
        hasEveryColumn ||
        link.parentKeyOf(required(link.child.read(view, rowKey), 'indexed row'), execution) === parentKey
      yield refers ? { rowKey, parentKey, values } : undefined
    }
    yield undefined
  }
}

function* scan(
  execution: Execution,
  view: Reader,
  link: ForeignKeyLink,
  parents: WorkList,
): Generator<Child | undefined> {
  const rows = view.scan(link.child.space, ALL_KEYS, false)
  for (let step = 1; rows.next(); step++) {
    const parentKey = link.parentKeyOf(link.child.codec.decode(rows), execution)
    const values = parentKey === undefined ? undefined : parents.get(execution, parentKey)
    if (parentKey !== undefined && values !== undefined) yield { rowKey: rows.key(), parentKey, values }
    else if (step % STEPS_BETWEEN_BREAKS === 0) yield undefined
  }
}
