/** DROP: gathers everything that must go with the named objects, refuses or reports that, and hands it over for removal. */

import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Dropping, ObjectName } from '../../bind/definition/definitions.ts'
import type { TableIndex } from '../../catalog/catalog.ts'
import { columnById } from '../../catalog/columns.ts'
import { nounOf } from '../../catalog/materialized.ts'
import { displayName } from '../../catalog/names.ts'
import type { CatalogObject } from '../../catalog/objects.ts'
import { isIdentitySequence } from '../../system/sequences.ts'
import type { Execution } from '../execution.ts'
import { notice } from './changes.ts'
import { describeTarget, findDependents, identityOf, ownerOf, type Target, whole } from './dependencies.ts'
import { lockExtension } from './extensions.ts'
import { forgiving, lockNamed, lockRelation, notA, withArticle } from './lookup.ts'
import { removeTargets } from './removal.ts'

interface Doomed {
  readonly target: Target
  /** What it depends on; undefined if it was named, or belongs to something that goes. */
  readonly cause: Target | undefined
}

const MAX_REPORTED_DEPENDENTS = 100

export function* drop(execution: Execution, names: readonly ObjectName[], { ifExists, cascade }: Dropping): Task<void> {
  const targets: Target[] = []
  for (const name of names)
    targets.push(...((yield* forgiving(execution, ifExists, lockDropped(execution, name))) ?? []))
  yield* dropTargets(execution, targets, cascade ? 'cascade' : 'restrict')
}

function* lockDropped(execution: Execution, name: ObjectName): Task<Target[]> {
  if (name.kind === 'extension') return (yield* lockExtension(execution, name.name)).map(whole)
  if (name.kind === 'schema' || name.kind === 'type' || name.kind === 'domain' || name.kind === 'function') {
    return [droppable(execution, yield* lockNamed(execution, name, 'access exclusive'))]
  }
  const found = yield* lockRelation(execution, name.name, 'access exclusive', name.kind)
  const noun = nounOf(found)
  if (noun === name.kind) return [droppable(execution, found)]
  throw notA(name.kind, name.name.name, `Use DROP ${noun.toUpperCase()} to remove ${withArticle(noun)}.`)
}

/** Refuses what exists only as the inner workings of something else. */
function droppable(execution: Execution, found: CatalogObject | TableIndex): Target {
  const requiredBy = (what: string, user: string): SqlError =>
    sqlError('dependent_objects_still_exist', `cannot drop ${what} because ${user} requires it`, {
      hint: `You can drop ${user} instead.`,
    })
  if (found.kind === 'index') {
    const target: Target = { kind: 'part', table: found.table, part: found.index }
    if (found.index.constraint === undefined) return target
    throw requiredBy(
      `index ${displayName(execution, { ...found.table, name: found.index.name })}`,
      describeTarget(execution, target),
    )
  }
  if (found.kind === 'sequence' && found.ownedBy && isIdentitySequence(execution, found)) {
    const table = execution.catalog.table(found.ownedBy.tableId)
    const column = `column ${columnById(table, found.ownedBy.columnId).name} of ${describeTarget(execution, whole(table))}`
    throw requiredBy(describeTarget(execution, whole(found)), column)
  }
  return whole(found)
}

export function* dropTargets(
  execution: Execution,
  targets: readonly Target[],
  behavior: 'restrict' | 'cascade' | 'cascade quietly',
): Task<void> {
  const doomed = yield* gather(execution, targets)
  const goesAnyway = (target: Target): boolean =>
    target.kind !== 'object' &&
    (doomed.has(identityOf(whole(ownerOf(target)))) ||
      (target.kind === 'default' && doomed.has(identityOf({ ...target, kind: 'column' }))))
  const remaining = [...doomed.values()].filter(({ target }) => !goesAnyway(target))
  const casualties = remaining.flatMap(({ target, cause }) => (cause ? { target, cause } : []))
  const [first, second] = casualties
  if (first && behavior === 'restrict') throw stillNeeded(execution, targets, casualties)
  if (first && behavior === 'cascade') {
    notice(
      execution,
      `drop cascades to ${second ? `${casualties.length} other objects` : describeTarget(execution, first.target)}`,
    )
  }
  yield* removeTargets(
    execution,
    remaining.map(({ target }) => target),
  )
}

/** Depth first, which is the order that PostgreSQL reports in. */
function* gather(execution: Execution, targets: readonly Target[]): Task<Map<string, Doomed>> {
  const doomed = new Map<string, Doomed>()
  const waiting: Doomed[] = targets.map((target) => ({ target, cause: undefined })).reverse()
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { target, cause } = next
    const isKnown = doomed.has(identityOf(target))
    if (!isKnown || cause === undefined) doomed.set(identityOf(target), next)
    if (isKnown) continue
    yield* execution.schema.lockObject(ownerOf(target).id, 'access exclusive')
    const { owned, blocking } = findDependents(execution, target)
    for (const dependent of owned.toReversed()) waiting.push({ target: dependent, cause: undefined })
    for (const dependent of blocking.toReversed()) waiting.push({ target: dependent, cause: target })
    if (execution.shouldPause()) yield PAUSE
  }
  return doomed
}

function stillNeeded(
  execution: Execution,
  [target, another]: readonly Target[],
  casualties: readonly { readonly target: Target; readonly cause: Target }[],
): SqlError {
  const message =
    target && !another
      ? `cannot drop ${describeTarget(execution, target)} because other objects depend on it`
      : 'cannot drop desired object(s) because other objects depend on them'
  const lines = casualties
    .slice(0, MAX_REPORTED_DEPENDENTS)
    .map(
      ({ target, cause }) =>
        `${describeTarget(execution, target)} depends on ${describeTarget(execution, asIndex(cause))}`,
    )
  if (casualties.length > lines.length) lines.push(`and ${casualties.length - lines.length} other objects`)
  const hint = 'Use DROP ... CASCADE to drop the dependent objects too.'
  return sqlError('dependent_objects_still_exist', message, { detail: lines.join('\n'), hint })
}

/** A foreign key depends on its parent's index rather than on the constraint behind it. */
function asIndex(target: Target): Target {
  return target.kind === 'part' && 'parts' in target.part
    ? { ...target, part: { ...target.part, constraint: undefined } }
    : target
}
