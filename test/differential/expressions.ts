/** Expressions that cannot fail, so that the order in which an engine evaluates them cannot show. */
import type { Dice } from './dice.ts'
import { expand, GENERIC, TOTAL } from './operations.ts'
import { anyType, literal, type TypeName, untypedLiteral } from './types.ts'

export interface Term {
  readonly sql: string
  readonly type: TypeName
}

export interface Scope {
  readonly dice: Dice
  readonly terms: readonly Term[]
  /** Gives a subquery of a type, where one is allowed and the statement is not yet too large. */
  readonly subquery?: ((type: TypeName, scope: Scope) => string | undefined) | undefined
}

export function expression(scope: Scope, type: TypeName, depth: number): string {
  const { dice } = scope
  if (depth === 0 || dice.chance(0.25)) {
    const terms = scope.terms.filter((term) => term.type === type)
    return terms.length > 0 && dice.chance(0.8) ? dice.pick(terms).sql : literal(dice, type)
  }
  const subquery = dice.chance(0.12) ? scope.subquery?.(type, scope) : undefined
  if (subquery) return subquery
  const operand = (operandType: TypeName): string => expression(scope, operandType, depth - 1)
  if (dice.chance(0.15)) return `(${expand(dice, dice.pick(GENERIC), type, operand)})`
  const generic = likelyType(scope)
  const fitting = TOTAL[type].filter((template) => template.includes(`<${generic}>`) || template.includes('<T>'))
  return `(${expand(dice, dice.pick(fitting.length > 0 ? fitting : TOTAL[type]), generic, operand)})`
}

/** Mostly a type that something in scope has. */
export function likelyType({ dice, terms }: Scope): TypeName {
  return terms.length > 0 && dice.chance(0.8) ? dice.pick(terms).type : anyType(dice)
}

/** Leans towards the shapes that a planner treats specially: those that an index or a join can answer. */
export function predicate(scope: Scope, depth = 2): string {
  const { dice } = scope
  if (depth > 0 && dice.chance(0.3)) {
    return `(${predicate(scope, depth - 1)} ${dice.pick(['and', 'or'])} ${predicate(scope, depth - 1)})`
  }
  const subquery = dice.chance(0.25) ? scope.subquery?.('boolean', scope) : undefined
  if (subquery) return subquery
  if (dice.chance(0.35)) return expression(scope, 'boolean', 2)
  const { sql, type } = dice.pick(scope.terms)
  const isNumber = type === 'int' || type === 'bigint' || type === 'numeric'
  const value = (): string =>
    isNumber && dice.chance(0.3) ? literal(dice, dice.pick(['int', 'bigint', 'numeric'])) : untypedLiteral(dice, type)
  return dice.pick([
    () => `${sql} ${dice.pick(['=', '<', '<=', '>', '>=', '<>'])} ${value()}`,
    () => `${expression(scope, type, 0)} ${dice.pick(['=', '<', '>='])} ${sql}`,
    () => `${sql} between ${value()} and ${value()}`,
    () => `${sql} ${dice.pick(['in', 'in', 'not in'])} (${dice.several(1, 4, () => literal(dice, type))})`,
    () => `${sql} is ${dice.pick(['null', 'not null'])}`,
  ])()
}
