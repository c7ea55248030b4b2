/** The parent's side of foreign keys: collects the keys that a statement removes or changes, for its end. */

import { required } from '../../../../context/invariant.ts'
import type { Catalog, Reference } from '../../../catalog/catalog.ts'
import { positionsOfIds } from '../../../catalog/columns.ts'
import type { ObjectId } from '../../../catalog/objects.ts'
import type { Row } from '../../../types/type.ts'
import type { Run } from '../../operator.ts'
import type { IndexShape } from '../table/index-shape.ts'
import type { TableShape } from '../table/table-shape.ts'
import { grantForKeys, queueAction } from './follow-ups.ts'
import { type OpenWriter, runAction } from './referential-actions.ts'
import { WorkList } from './work-list.ts'

interface Watched {
  readonly reference: Reference
  readonly index: IndexShape
  readonly parentColumns: readonly number[]
  keys: WorkList | undefined
}

/** Takes either deletes or updates, never both. */
export class RemovedKeys {
  readonly #parent: TableShape
  readonly #run: Run
  readonly #openWriter: OpenWriter
  readonly #watched: readonly Watched[]

  constructor(parent: TableShape, run: Run, openWriter: OpenWriter) {
    this.#parent = parent
    this.#run = run
    this.#openWriter = openWriter
    this.#watched = referencesTo(run.execution.catalog, parent.table.id).map((reference) => ({
      reference,
      index: parent.index(reference.foreignKey.parentIndexId),
      parentColumns: positionsOfIds(parent.table, reference.foreignKey.parentColumnIds),
      keys: undefined,
    }))
  }

  /** Lists the old values of the referenced columns, and after an update the new ones behind them. */
  note(old: Row, next: Row | undefined): void {
    for (const watched of this.#watched) {
      const { parentColumns } = watched
      if (next !== undefined && !this.#parent.differ(parentColumns, old, next)) continue
      const values = parentColumns.map((position) => old[position] ?? null)
      if (values.includes(null)) continue
      if (next !== undefined) for (const position of parentColumns) values.push(next[position] ?? null)
      watched.keys ??= this.#startList(watched, next === undefined ? 'delete' : 'update')
      watched.keys.add(this.#run.execution, watched.index.encode(old), values)
    }
  }

  #startList({ reference, parentColumns }: Watched, event: 'update' | 'delete'): WorkList {
    const types = parentColumns.map((position) => required(this.#parent.types[position], 'type'))
    const keys = new WorkList(
      event === 'delete' ? types : [...types, ...types],
      grantForKeys(this.#run, reference.foreignKey),
    )
    queueAction(this.#run, () => runAction(this.#run, reference, event, keys, this.#openWriter))
    return keys
  }
}

const references = new WeakMap<Catalog, Map<ObjectId, readonly Reference[]>>()

function referencesTo(catalog: Catalog, tableId: ObjectId): readonly Reference[] {
  const known = references.get(catalog) ?? new Map<ObjectId, readonly Reference[]>()
  let found = known.get(tableId)
  if (found === undefined) {
    found = catalog.referencesTo(tableId)
    references.set(catalog, known.set(tableId, found))
  }
  return found
}
