/** Follows a path through a document. Items are found one at a time, so a caller that has enough may stop. */

import type { Condition } from '../../../../context/conditions.ts'
import { SqlError, sqlError } from '../../../../context/sql-error.ts'
import { PAUSE, type Task, type Wait } from '../../../../context/task.ts'
import { Jsonb } from '../../../types/json/jsonb.ts'
import { ItemList } from './item-list.ts'
import { applyNumericMethod, calculate, compareItems, decimalOf, itemOf, type Truth } from './items.ts'
import type { Accessor, JsonPath, Path, Predicate } from './syntax.ts'

/** Each item is wrapped, to tell it from a pause. */
export type Items = Generator<[Jsonb] | Wait, void, void>

interface Place {
  /** What `@` stands for. */
  readonly current: Jsonb
  /** What `last` stands for. */
  readonly last: number
  /** Whether an accessor that does not fit its item finds nothing, rather than fails. */
  readonly isForgiving: boolean
}

const STEPS_PER_PAUSE = 2048
const MAX_SUBSCRIPT = 2 ** 31 - 1

/** Errors of the data, which a predicate turns into unknown and `silent` hides. */
export function isDataError(error: unknown): boolean {
  return error instanceof SqlError && error.code.startsWith('22')
}

export function* gather(items: Items, into: ItemList = new ItemList()): Task<ItemList> {
  for (const item of items) {
    if (Array.isArray(item)) into.push(item[0])
    else yield item
  }
  return into
}

function* flatMap(items: Items, expand: (item: Jsonb) => Items): Items {
  for (const item of items) {
    if (Array.isArray(item)) yield* expand(item[0])
    else yield item
  }
}

function* elementsBetween(array: Jsonb, from: number, to: number): Iterable<Jsonb> {
  for (let index = Math.max(from, 0); index <= to; index++) {
    const element = array.element(index)
    if (element === undefined) return
    yield element
  }
}

function misfit({ isForgiving }: Place, condition: Condition, message: string): void {
  if (!isForgiving) throw sqlError(condition, message)
}

export class PathSearch {
  readonly #path: Path
  readonly #isStrict: boolean
  readonly #root: Jsonb
  readonly #variables: Jsonb
  readonly #start: Place
  #steps = 0

  constructor({ path, isStrict }: JsonPath, root: Jsonb, variables: Jsonb) {
    this.#path = path
    this.#isStrict = isStrict
    this.#root = root
    this.#variables = variables
    this.#start = { current: root, last: -1, isForgiving: !isStrict }
  }

  all(): Items {
    return this.#find(this.#path, this.#start)
  }

  /** A strict path is followed to its end, since it may still fail. */
  *exists(path: Path = this.#path, place: Place = this.#start): Task<boolean> {
    // Only here does a lax sign pass over what is not a number.
    if (path.kind === 'sign' && !this.#isStrict) {
      for (const item of yield* this.#operands(path.operand, place)) if (decimalOf(item)) return true
      return false
    }
    let found = false
    for (const item of this.#find(path, place)) {
      if (!Array.isArray(item)) yield item
      else if (this.#isStrict) found = true
      else return true
    }
    return found
  }

  *#each(items: Iterable<Jsonb>): Items {
    for (const item of items) {
      if (++this.#steps % STEPS_PER_PAUSE === 0) yield PAUSE
      yield [item]
    }
  }

  /** A lax path takes an array for its elements. */
  #unwrap(item: Jsonb): Items {
    return this.#each(!this.#isStrict && item.kind === 'array' ? item.children() : [item])
  }

  #operands(path: Path, place: Place): Task<ItemList> {
    return gather(flatMap(this.#find(path, place), (item) => this.#unwrap(item)))
  }

  *#find(path: Path, place: Place): Items {
    switch (path.kind) {
      case 'root':
        return yield [this.#root]
      case 'current':
        return yield [place.current]
      case 'last':
        return yield [itemOf(place.last)]
      case 'literal':
        return yield [path.value]
      case 'variable': {
        const value = this.#variables.member(path.name)
        if (value === undefined) throw sqlError('undefined_object', `could not find jsonpath variable "${path.name}"`)
        return yield [value]
      }
      case 'access':
        return yield* this.#follow(this.#find(path.base, place), path.accessors, place)
      case 'sign':
        for (const item of yield* this.#operands(path.operand, place)) {
          const value = decimalOf(item)
          if (!value)
            throw sqlError(
              'sql_json_number_not_found',
              `operand of unary jsonpath operator ${path.operator} is not a numeric value`,
            )
          yield* this.#each([itemOf(path.operator === '-' ? value.negate() : value)])
        }
        return
      case 'arithmetic':
        return yield [
          calculate(path.operator, yield* this.#operands(path.left, place), yield* this.#operands(path.right, place)),
        ]
      case 'truth':
        return yield [Jsonb.of(yield* this.#test(path.predicate, place))]
    }
  }

  #follow(start: Items, accessors: readonly Accessor[], outer: Place): Items {
    let [items, next] = [start, outer]
    for (const accessor of accessors) {
      const place = next
      items = flatMap(items, (item) =>
        unwrapsArrays(accessor)
          ? flatMap(this.#unwrap(item), (each) => this.#access(accessor, each, place))
          : this.#access(accessor, item, place),
      )
      if (accessor.kind === 'descendants') next = { ...place, isForgiving: true }
    }
    return items
  }

  *#access(accessor: Accessor, item: Jsonb, place: Place): Items {
    switch (accessor.kind) {
      case 'member': {
        const value = item.member(accessor.key)
        if (value !== undefined) return yield [value]
        return misfit(place, 'sql_json_member_not_found', `JSON ${item.kind} does not contain key "${accessor.key}"`)
      }
      case 'members':
        if (item.kind === 'object') return yield* this.#each(item.children())
        return misfit(
          place,
          'sql_json_object_not_found',
          'jsonpath wildcard member accessor can only be applied to an object',
        )
      case 'elements':
        return yield* this.#each(this.#asArray(item, place)?.children() ?? [])
      case 'subscripts': {
        const array = this.#asArray(item, place)
        if (array === undefined) return
        const inside = { ...place, last: array.size - 1 }
        for (const range of accessor.ranges) {
          const from = yield* this.#subscript(range.from, inside)
          const to = range.to ? yield* this.#subscript(range.to, inside) : from
          if (from < 0 || from > to || to >= array.size)
            misfit(place, 'invalid_sql_json_subscript', 'jsonpath array subscript is out of bounds')
          yield* this.#each(elementsBetween(array, from, to))
        }
        return
      }
      case 'descendants':
        return yield* this.#descend(item, 0, accessor.from, accessor.to)
      case 'filter':
        if (yield* this.#test(accessor.predicate, { ...place, current: item })) yield [item]
        return
      case 'method': {
        if (accessor.name !== 'size')
          return yield [accessor.name === 'type' ? Jsonb.of(item.kind) : applyNumericMethod(accessor.name, item)]
        const array = this.#asArray(item, place)
        if (array) yield [itemOf(array.size)]
      }
    }
  }

  /** A lax path takes anything else for an array of one. */
  #asArray(item: Jsonb, place: Place): Jsonb | undefined {
    if (item.kind === 'array') return item
    if (!this.#isStrict) return new Jsonb(`[${item.text}]`)
    misfit(place, 'sql_json_array_not_found', 'jsonpath array accessor or .size() can only be applied to an array')
    return undefined
  }

  *#subscript(path: Path, place: Place): Task<number> {
    const items = yield* gather(this.#find(path, place))
    const index = decimalOf(items.only)?.round(0, 'truncate').toNumber()
    if (index !== undefined && Math.abs(index) <= MAX_SUBSCRIPT) return index
    throw sqlError(
      'invalid_sql_json_subscript',
      'jsonpath array subscript is not a single numeric value in integer range',
    )
  }

  /** `**{last}` means the scalars, at any level but the top. */
  *#descend(item: Jsonb, level: number, from: number, to: number): Items {
    if (level >= from || (from === Infinity && to === Infinity && level > 0 && !item.isContainer)) yield [item]
    if (level < to && item.isContainer)
      yield* flatMap(this.#each(item.children()), (child) => this.#descend(child, level + 1, from, to))
  }

  *#test(predicate: Predicate, place: Place): Task<Truth> {
    switch (predicate.kind) {
      case '&&':
      case '||': {
        const decisive = predicate.kind === '||'
        const left = yield* this.#test(predicate.left, place)
        if (left === decisive) return left
        const right = yield* this.#test(predicate.right, place)
        return right === !decisive ? left : right
      }
      case 'not':
      case 'isUnknown': {
        const truth = yield* this.#test(predicate.operand, place)
        return predicate.kind === 'isUnknown' ? truth === null : truth === null ? null : !truth
      }
      default:
        try {
          return yield* this.#testItems(predicate, place)
        } catch (error) {
          if (isDataError(error)) return null
          throw error
        }
    }
  }

  *#testItems(
    predicate: Extract<Predicate, { kind: 'exists' | 'compare' | 'startsWith' | 'likeRegex' }>,
    place: Place,
  ): Task<Truth> {
    if (predicate.kind === 'exists') return yield* this.exists(predicate.operand, place)
    const lefts = yield* this.#operands(predicate.kind === 'likeRegex' ? predicate.operand : predicate.left, place)
    let rights: Iterable<Jsonb> = [Jsonb.NULL]
    if (predicate.kind === 'compare') rights = yield* this.#operands(predicate.right, place)
    if (predicate.kind === 'startsWith') rights = yield* gather(this.#find(predicate.right, place))
    // One true pair settles a lax test, and one unknown pair a strict one.
    const decisive = this.#isStrict ? null : true
    let result: Truth = false
    for (const left of lefts) {
      for (const right of rights) {
        if (++this.#steps % STEPS_PER_PAUSE === 0) yield PAUSE
        const text = predicate.kind === 'compare' ? undefined : left.string
        let truth: Truth = null
        if (predicate.kind === 'compare') truth = compareItems(predicate.operator, left, right)
        else if (text !== undefined && predicate.kind === 'likeRegex') truth = yield* predicate.regex.test(text)
        else if (text !== undefined && right.string !== undefined) truth = text.startsWith(right.string)
        if (truth === decisive) return truth
        if (truth !== false) result = truth
      }
    }
    return result
  }
}

function unwrapsArrays(accessor: Accessor): boolean {
  if (accessor.kind === 'method') return accessor.name !== 'type' && accessor.name !== 'size'
  return accessor.kind === 'member' || accessor.kind === 'members' || accessor.kind === 'filter'
}
