/** Chooses among the functions or operators of one name, by PostgreSQL's rules. */

import { required } from '../../../context/invariant.ts'
import type { DeclaredType } from '../../functions/routine.ts'
import type { Callable } from '../../system/routines.ts'
import { isLobType } from '../../types/lob/lob.ts'
import type { SqlType, TypeCategory } from '../../types/type.ts'
import type { Binding } from '../binding.ts'
import { canCoerce, isUnknown } from './coerce.ts'
import { solve } from './polymorphism.ts'

/** A routine as one call would use it. Both lists follow the arguments as they are written. */
export interface Candidate {
  readonly routine: Callable
  readonly args: readonly DeclaredType[]
  /** Which of the routine's parameters each argument is. */
  readonly positions: readonly number[]
}

/** The routines that take this many arguments, with these names. An argument given by position has none. */
export function candidatesFor(routines: readonly Callable[], names: readonly (string | undefined)[]): Candidate[] {
  const candidates: Candidate[] = []
  for (const routine of routines) {
    const count = routine.args.length
    const mandatory = count - (routine.defaults?.length ?? 0)
    if (names.length < mandatory || (names.length > count && !routine.variadic)) continue
    const positions = names.map((name, index) =>
      name === undefined ? index : (routine.argumentNames?.indexOf(name) ?? -1),
    )
    const given = new Set(positions)
    if (given.has(-1) || given.size < positions.length) continue
    if (positions.filter((position) => position < mandatory).length < mandatory) continue
    const args = positions.map((position) => required(routine.args[Math.min(position, count - 1)], 'parameter'))
    candidates.push({ routine, args, positions })
  }
  // A routine that lists its arguments hides one that takes the same through VARIADIC.
  return candidates.filter(
    ({ routine, args }) =>
      !routine.variadic ||
      !candidates.some((other) => !other.routine.variadic && other.args.every((type, index) => type === args[index])),
  )
}

export function exactMatches(candidates: readonly Candidate[], actual: readonly SqlType[]): Candidate[] {
  return candidates.filter(({ args }) => actual.every((type, index) => isExactly(args[index], type)))
}

/** None when nothing fits, and several when the call is ambiguous. */
export function bestMatches(
  candidates: readonly Candidate[],
  actual: readonly SqlType[],
  binding: Binding,
): Candidate[] {
  let remaining = candidates.filter((candidate) => accepts(candidate, actual, binding))
  // PostgreSQL has no large objects, so their functions must not make any of its calls ambiguous.
  const ordinary = remaining.filter(({ args }) => !args.some((type) => typeof type === 'object' && isLobType(type)))
  if (ordinary.length > 0 && !actual.some(isLobType)) remaining = ordinary
  remaining = keepHighest(remaining, actual, isExactly)
  remaining = keepHighest(
    remaining,
    actual,
    (declared, type) => isExactly(declared, type) || (isPreferred(declared) && categoryOf(declared) === type.category),
  )
  if (remaining.length <= 1 || !actual.some(isUnknown)) return remaining
  remaining = narrowByCategory(remaining, actual)
  const [known, ...others] = actual.filter((type) => !isUnknown(type))
  if (remaining.length === 1 || !known || others.some((type) => type.oid !== known.oid)) return remaining
  const assumed = actual.map(() => known)
  const accepting = remaining.filter((candidate) => accepts(candidate, assumed, binding))
  return accepting.length === 1 ? accepting : remaining
}

function accepts({ args }: Candidate, actual: readonly SqlType[], binding: Binding): boolean {
  const fits = args.every(
    (declared, index) =>
      typeof declared === 'string' || canCoerce(actual[index] ?? declared, declared, 'implicit', binding),
  )
  return fits && solve(args, actual, binding) !== undefined
}

function keepHighest(
  candidates: readonly Candidate[],
  actual: readonly SqlType[],
  counts: (declared: DeclaredType | undefined, type: SqlType) => boolean,
): Candidate[] {
  const scores = candidates.map(
    ({ args }) => actual.filter((type, index) => !isUnknown(type) && counts(args[index], type)).length,
  )
  const highest = Math.max(...scores)
  return candidates.filter((_, index) => scores[index] === highest)
}

/** An unknown literal leans to a string, or else to the only category on offer, and within it to the preferred type. */
function narrowByCategory(candidates: Candidate[], actual: readonly SqlType[]): Candidate[] {
  let narrowed = candidates
  for (const [index, type] of actual.entries()) {
    if (!isUnknown(type)) continue
    const categories = new Set(candidates.map(({ args }) => categoryOf(args[index])))
    const [only] = categories
    const category = categories.has('string') ? 'string' : categories.size === 1 ? only : undefined
    if (!category) return candidates
    const inCategory = ({ args }: Candidate): boolean => categoryOf(args[index]) === category
    const hasPreferred = candidates.some((candidate) => inCategory(candidate) && isPreferred(candidate.args[index]))
    narrowed = narrowed.filter(
      (candidate) => inCategory(candidate) && (!hasPreferred || isPreferred(candidate.args[index])),
    )
  }
  return narrowed.length > 0 ? narrowed : candidates
}

function isExactly(declared: DeclaredType | undefined, type: SqlType): boolean {
  return typeof declared === 'object' && declared.oid === type.oid
}

function isPreferred(declared: DeclaredType | undefined): boolean {
  return typeof declared === 'object' && declared.preferred
}

function categoryOf(declared: DeclaredType | undefined): TypeCategory {
  return typeof declared === 'object' ? declared.category : 'pseudo'
}
