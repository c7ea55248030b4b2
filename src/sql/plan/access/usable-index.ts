/** An index in the terms of one scan, and what it can do for that scan's conditions and order. */

import { required } from '../../../context/invariant.ts'
import { hasCondition } from '../../../context/sql-error.ts'
import type { Expression, SortKey, TableScan } from '../../bind/algebra.ts'
import { bindStoredExpression } from '../../bind/table-expressions.ts'
import { isSameExpression } from '../../bind/walk.ts'
import { positionOfId } from '../../catalog/columns.ts'
import { keyParts } from '../../catalog/exclusion.ts'
import type { IndexDefinition } from '../../catalog/objects.ts'
import type { StoredExpression } from '../../catalog/stored-sql.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { columnIdOf, comparable, reference, substitute } from '../expressions.ts'
import { fold } from '../fold.ts'
import type { IndexRange, PartMatch } from '../plan.ts'
import { ASSUMED_ARRAY_LENGTH } from '../selectivity.ts'
import { implies } from './implication.ts'
import type { Restriction } from './restrictions.ts'

/** Lists on several parts multiply. Past this, the later ones are left to the filter. */
const MAX_COMBINATIONS = 1000

export interface UsableIndex {
  readonly definition: IndexDefinition
  readonly parts: readonly SortKey[]
  readonly isClustered: boolean
}

/** All but the partial indexes that may lack rows that meet the conditions. */
export function usableIndexes(
  scan: TableScan,
  conjuncts: readonly Expression[],
  session: SessionServices,
): UsableIndex[] {
  return scan.table.indexes.flatMap((definition) => {
    try {
      return overScan(definition, scan, conjuncts, session) ?? []
    } catch (error) {
      // Its function is the application's, and is not registered. The table can still be read.
      if (hasCondition(error, 'undefined_function')) return []
      throw error
    }
  })
}

function overScan(
  definition: IndexDefinition,
  scan: TableScan,
  conjuncts: readonly Expression[],
  session: SessionServices,
): UsableIndex | undefined {
  const { predicate } = definition
  if (definition.isEmpty) return undefined
  if (predicate !== undefined && !implies(conjuncts, bindOverScan(predicate, scan, session))) return undefined
  const parts = keyParts(definition).map(({ on, descending, nullsFirst }) => {
    const expression =
      typeof on === 'number'
        ? reference(required(scan.columns[positionOfId(scan.table, on)], 'an indexed column'))
        : comparable(bindOverScan(on, scan, session))
    return { expression, descending, nullsFirst }
  })
  return { definition, parts, isClustered: definition.space === scan.table.space }
}

function bindOverScan(stored: StoredExpression, scan: TableScan, session: SessionServices): Expression {
  const byPosition = new Map(scan.columns.map((column, position) => [position, reference(column)]))
  return fold(substitute(bindStoredExpression(stored, scan.table, session), byPosition))
}

export interface MatchedRange extends Omit<IndexRange, 'conditions'> {
  readonly used: readonly Restriction[]
  /** About how many places in the index it starts from. */
  readonly seeks: number
  /** Whether each seek finds at most one row. */
  readonly isUnique: boolean
}

export function matchRange({ definition, parts }: UsableIndex, restrictions: readonly Restriction[]): MatchedRange {
  const matches: PartMatch[] = []
  const used: Restriction[] = []
  let seeks = 1
  let combinations = 1
  for (const { expression } of parts) {
    const own = restrictions.filter(({ subject }) => isSamePart(subject, expression))
    const best = own.reduce<Restriction | undefined>(
      (least, other) => (other.match && (!least?.match || sizeOf(other.match) < sizeOf(least.match)) ? other : least),
      undefined,
    )
    const size = best?.match ? sizeOf(best.match) : 0
    if (!best?.match || (combinations > 1 && size > 1 && combinations * size > MAX_COMBINATIONS)) {
      const bounding = own.filter(({ bound }) => bound !== undefined)
      const bounds = bounding.flatMap(({ bound }) => bound ?? [])
      return { matches, bounds, used: [...used, ...bounding], seeks, isUnique: false }
    }
    matches.push(best.match)
    used.push(best)
    combinations *= size
    seeks *= best.match.kind === 'elements' ? ASSUMED_ARRAY_LENGTH : size
  }
  return { matches, bounds: [], used, seeks, isUnique: findsByKey(definition, matches) }
}

function isSamePart(subject: Expression, part: Expression): boolean {
  return part.kind === 'column' ? subject.kind === 'column' && subject.id === part.id : isSameExpression(subject, part)
}

function sizeOf(match: PartMatch): number {
  return match.kind === 'values' ? match.values.length : match.kind === 'null' ? 1 : MAX_COMBINATIONS / 10
}

/** Whether the matches spell out whole keys, so that each entry can be looked up rather than scanned for. */
export function findsByKey(index: IndexDefinition, matches: readonly PartMatch[]): boolean {
  const isWhole = matches.length === index.parts.length && matches.every(({ kind }) => kind !== 'null')
  return isWhole && index.unique && index.constraint?.deferrable !== true
}

/** Whether walking `parts` in some direction gives `order`. */
export function directionFor(
  order: readonly SortKey[],
  parts: readonly SortKey[],
  scan: TableScan,
): 'forward' | 'backward' | undefined {
  let isReversed: boolean | undefined
  for (const [i, key] of order.entries()) {
    const part = parts[i]
    if (part === undefined || !isSameExpression(comparable(key.expression), part.expression)) return undefined
    isReversed ??= key.descending !== part.descending
    const id = columnIdOf(part.expression)
    const hasNoNulls = scan.table.columns[scan.columns.findIndex((column) => column.id === id)]?.notNull === true
    if ((key.descending !== part.descending) !== isReversed) return undefined
    if ((key.nullsFirst !== part.nullsFirst) !== isReversed && !hasNoNulls) return undefined
  }
  return isReversed ? 'backward' : 'forward'
}
