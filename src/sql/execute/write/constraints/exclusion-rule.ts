/**
 * Which rows an exclusion constraint sets against each other, and where its index has them. The entries are in order of
 * the parts that must be equal, and then of a range that must overlap:
 *
 *     room 1   [1,3)   [4,6)   [6,9)   [12,15)          a new [5,8) walks back from its upper bound,
 *                        ◄───────┘                      as far as the first range that starts before it
 *
 * It may stop there because the ranges already in the room do not overlap. With any further part they might, and the
 * walk goes on to the room's first entry.
 */

import { required } from '../../../../context/invariant.ts'
import { sqlError } from '../../../../context/sql-error.ts'
import type { Key } from '../../../../store/bytes.ts'
import type { KeyRange } from '../../../../store/contract.ts'
import { prefixRange } from '../../../../store/contract.ts'
import { EXCLUSION_OPERATORS, keyParts } from '../../../catalog/exclusion.ts'
import { builtinRoutines } from '../../../functions/builtin.ts'
import { boolType } from '../../../types/boolean.ts'
import { nonNullRange } from '../../../types/key-encoding.ts'
import { orderingOf } from '../../../types/members.ts'
import { cidrType, inetType } from '../../../types/network.ts'
import { boundKey, SqlRange } from '../../../types/range/sql-range.ts'
import { NOT_EMPTY } from '../../../types/range.ts'
import type { Datum, Ordering, Row, SqlType } from '../../../types/type.ts'
import type { IndexShape } from '../table/index-shape.ts'
import { encodePart } from '../table/index-shape.ts'

type ConflictTest = (left: Datum, right: Datum) => boolean

/** The entries among which a row's rivals are. The walk is backwards, and ends with the first entry below `stopBelow`. */
export interface Neighborhood {
  readonly keys: KeyRange
  readonly stopBelow: Key
}

/** Throws unless the operator can be that of a part with this type. */
export function conflictTest(operator: string, type: SqlType): ConflictTest {
  if (!EXCLUSION_OPERATORS.includes(operator))
    throw sqlError('wrong_object_type', `operator ${operator} is not commutative`, {
      detail: 'Only commutative operators can be used in exclusion constraints.',
    })
  if (operator === '=' || operator === '<>') {
    const { compare } = orderingOf(type)
    return (left, right) => (compare(left, right) === 0) === (operator === '=')
  }
  const declared = type.subtype ? 'anyrange' : type === cidrType ? inetType : type
  const routine = builtinRoutines(operator).find(({ args }) => args.every((arg) => arg === declared))
  const test = routine?.kind === 'scalar' ? routine.implement({ args: [type, type], returns: boolType }) : undefined
  if (test?.kind !== 'pure')
    throw sqlError('undefined_function', `operator does not exist in an index: ${type.name} ${operator} ${type.name}`)
  return (left, right) => test.call(left, right) === true
}

export class ExclusionRule {
  readonly index: IndexShape
  readonly #tests: readonly ConflictTest[]
  readonly #equalCount: number
  /** The order of its bounds, if a range that must overlap follows the parts that must be equal. */
  readonly #range: Ordering<Datum> | undefined

  constructor(index: IndexShape) {
    const operators = keyParts(index.definition).map(({ operator = '=' }) => operator)
    this.index = index
    this.#tests = index.parts.map(({ type }, place) => conflictTest(required(operators[place], 'an operator'), type))
    this.#equalCount = operators.lastIndexOf('=') + 1
    this.#range =
      operators[this.#equalCount] === '&&' ? index.parts[this.#equalCount]?.type.subtype?.ordering : undefined
  }

  /** The values of an extended row. Undefined if it can have no rival. */
  valuesOf(row: Row): Datum[] | undefined {
    if (!this.index.covers(row)) return undefined
    const values = this.index.parts.map(({ position }) => row[position] ?? null).filter((value) => value !== null)
    const isEmpty = this.#range !== undefined && values[this.#equalCount] === SqlRange.EMPTY
    return isEmpty || values.length < this.index.parts.length ? undefined : values
  }

  conflict(left: readonly Datum[], right: readonly Datum[]): boolean {
    return this.#tests.every((test, place) => test(required(left[place], 'a value'), required(right[place], 'a value')))
  }

  /** The same for all rivals. */
  groupOf(values: readonly Datum[]): Key {
    return this.index.parts
      .slice(0, this.#equalCount)
      .map((part, place) => encodePart(part, values[place] ?? null))
      .join('')
  }

  neighborhoodOf(values: readonly Datum[]): Neighborhood {
    const group = this.groupOf(values)
    const range = values[this.#equalCount]
    if (this.#range === undefined || !(range instanceof SqlRange)) return { keys: prefixRange(group), stopBelow: '' }
    const low = nonNullRange(group).low + NOT_EMPTY
    const { high } = prefixRange(low + boundKey(range.upper, this.#range))
    const isLastPart = values.length === this.#equalCount + 1
    return { keys: { low, high }, stopBelow: isLastPart ? low + boundKey(range.lower, this.#range) : '' }
  }
}
