/** Aggregates and window functions whose value does not depend on the order in which rows arrive. */
import { expression, likelyType, predicate, type Scope, type Term } from './expressions.ts'
import { canonical, type TypeName } from './types.ts'

const WITHOUT_MIN_AND_MAX: readonly TypeName[] = ['boolean', 'uuid', 'bytea', 'jsonb']

export function direction({ dice }: Pick<Scope, 'dice'>): string {
  return dice.pick(['', '', ' desc', ' nulls first', ' desc nulls last'])
}

/** An expression to group or sort by. It is never a bare number, which there would mean a position. */
export function key(scope: Scope, type = likelyType(scope)): Term {
  const sql = canonical(expression(scope, type, scope.dice.pick([0, 0, 1])), type)
  return { sql: /^[-(]*\d+\)*$/.test(sql) ? `${sql}::int` : sql, type }
}

/** Floats are never summed, since their sum depends on the order. */
export function aggregate(scope: Scope, isWindow = false): Term {
  const { dice } = scope
  const distinct = dice.maybe(isWindow ? 0 : 0.2, () => 'distinct ')
  const call = (name: string, input: TypeName, type: TypeName): Term => ({
    sql: `${name}(${distinct}${key(scope, input).sql})`,
    type,
  })
  const collect = (name: string, input: TypeName, type: TypeName, rest = ''): Term => {
    const sql = `${key(scope, input).sql}::${input}`
    return { sql: `${name}(${distinct}${sql}${rest} order by ${sql}${direction(scope)})`, type }
  }
  const type = likelyType(scope)
  const choices: (() => Term)[] = [
    () => ({ sql: 'count(*)', type: 'bigint' }),
    () => call('count', type, 'bigint'),
    () => call('sum', 'int', 'bigint'),
    () => call(dice.pick(['sum', 'avg']), dice.pick(['bigint', 'numeric']), 'numeric'),
    () => call(dice.pick(['avg', 'var_pop', 'stddev_samp']), 'int', 'numeric'),
    () => call(dice.pick(['sum', 'avg']), 'interval', 'interval'),
    () => call(dice.pick(['bool_and', 'bool_or']), 'boolean', 'boolean'),
    () => call(dice.pick(['min', 'max']), 'int', 'int'),
  ]
  if (!WITHOUT_MIN_AND_MAX.includes(type)) choices.push(() => call(dice.pick(['min', 'max']), type, type))
  if (!isWindow) {
    choices.push(
      () => collect('string_agg', 'text', 'text', ", ','"),
      () => collect('array_agg', 'int', 'int[]'),
      () => collect('jsonb_agg', 'text', 'jsonb'),
    )
  }
  const term = dice.pick(choices)()
  return { ...term, sql: term.sql + dice.maybe(0.15, () => ` filter (where ${predicate(scope, 0)})`) }
}

/** Whatever counts rows, and not groups of peers, breaks ties by `id`, which is unique in the scope. */
export function windowFunction(scope: Scope, id: string): Term {
  const { dice } = scope
  const partition = dice.maybe(0.5, () => `partition by ${key(scope).sql} `)
  const peers = `${partition}order by ${key(scope).sql}${direction(scope)}`
  const total = `${peers}, ${id}`
  const frame = (unit: string): string => {
    const start = dice.pick(['unbounded preceding', '2 preceding', '1 preceding', 'current row'])
    const end = dice.pick(['current row', '1 following', '3 following', 'unbounded following'])
    const exclusion = dice.maybe(0.25, () => ` exclude ${dice.pick(['current row', 'group', 'ties'])}`)
    return `${unit} between ${start} and ${end}${exclusion}`
  }
  const over = ({ sql, type }: Term, window: string): Term => ({ sql: `${sql} over (${window})`, type })
  const { sql, type } = dice.pick(scope.terms)
  const byNumber = (): string => `${partition}order by ${key(scope, 'int').sql}${direction(scope)}`
  return dice.pick([
    () => over({ sql: dice.pick(['rank()', 'dense_rank()']), type: 'bigint' }, peers),
    () => over({ sql: dice.pick(['percent_rank()', 'cume_dist()']), type: 'float8' }, peers),
    () => over({ sql: 'row_number()', type: 'bigint' }, total),
    () => over({ sql: `ntile(${dice.between(1, 5)})`, type: 'int' }, total),
    () => over({ sql: `${dice.pick(['lag', 'lead'])}(${sql}${dice.pick(['', ', 2', `, -1, ${sql}`])})`, type }, total),
    () => over({ sql: `${dice.pick(['first', 'last'])}_value(${sql})`, type }, `${total} ${frame('rows')}`),
    () => over({ sql: `nth_value(${sql}, 2)`, type }, total),
    () => over(aggregate(scope, true), dice.pick([partition, peers])),
    () => over(aggregate(scope, true), `${total} ${frame('rows')}`),
    () => over(aggregate(scope, true), `${peers} ${frame('groups')}`),
    () => over(aggregate(scope, true), `${byNumber()} ${frame('range')}`),
  ])()
}
