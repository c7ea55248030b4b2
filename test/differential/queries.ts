/**
 * Queries whose rows PostgreSQL defines. Where rows are compared with each other (grouped, sorted, deduplicated),
 * their values are canonical; and where they are cut off or their order is checked, they are sorted by every column.
 */
import { aggregate, direction, key, windowFunction } from './aggregates.ts'
import type { Dice } from './dice.ts'
import { expression, likelyType, predicate, type Scope, type Term } from './expressions.ts'
import { anyType, canonical, literal, type TypeName } from './types.ts'

export interface Relation {
  readonly name: string
  readonly columns: readonly { readonly name: string; readonly type: TypeName }[]
}

export interface Query {
  readonly sql: string
  readonly types: readonly TypeName[]
  readonly isOrdered: boolean
}

interface Source {
  readonly sql: string
  readonly terms: readonly Term[]
}

interface Shape {
  readonly items: readonly Term[]
  readonly rest: string
}

/** The work of a query grows exponentially with the relations in it. */
const MAX_RELATIONS = 4

/** Builds one statement's queries. Every table has a unique column `id`. */
export class QueryBuilder {
  readonly #dice: Dice
  readonly #tables: readonly Relation[]
  readonly #named: Relation[]
  #relations = 0
  #aliases = 0

  constructor(dice: Dice, tables: readonly Relation[], views: readonly Relation[]) {
    this.#dice = dice
    this.#tables = tables
    this.#named = [...tables, ...views]
  }

  statement(): Query {
    const ctes = this.#dice.maybe(0.2, () => this.#with())
    const query = this.query([])
    return { ...query, sql: ctes + query.sql }
  }

  scope(terms: readonly Term[]): Scope {
    return { dice: this.#dice, terms, subquery: (type, scope) => this.#subquery(type, scope) }
  }

  query(outer: readonly Term[], wanted?: readonly TypeName[]): Query {
    const dice = this.#dice
    const isOrdered = dice.chance(0.35)
    const isCombined = this.#hasRoom && dice.chance(0.15)
    let { sql, types } = this.#select(outer, wanted, isOrdered || isCombined)
    if (isCombined) {
      const operator = dice.pick(['union', 'intersect', 'except']) + dice.pick(['', ' all'])
      sql = `${sql} ${operator} ${this.#select(outer, types, true).sql}`
    }
    if (isOrdered) {
      sql += ` order by ${types.map((_, index) => `${index + 1}${direction({ dice })}`).join(', ')}`
      sql +=
        dice.maybe(0.6, () => ` limit ${dice.between(0, 6)}`) + dice.maybe(0.2, () => ` offset ${dice.between(1, 3)}`)
    }
    return { sql, types, isOrdered }
  }

  get #hasRoom(): boolean {
    return this.#relations < MAX_RELATIONS
  }

  #with(): string {
    const dice = this.#dice
    if (dice.chance(0.3)) {
      const table = dice.pick(this.#tables).name
      const step = `select t.id, w.c1 + 1 from w join ${table} t on t.id in (w.c0 + 1, w.c0 * 2) where w.c1 < 3`
      this.#named.push(relationOf('w', ['int', 'int']))
      return `with recursive w (c0, c1) as (select ${dice.between(0, 3)}, 0 union ${dice.pick(['', 'all '])}${step}) `
    }
    const { sql, types } = this.query([])
    const cte = relationOf('w', types)
    this.#named.push(cte, cte, cte)
    return `with w (${columnList(cte)}) as ${dice.pick(['', 'materialized ', 'not materialized '])}(${sql}) `
  }

  #select(outer: readonly Term[], wanted: readonly TypeName[] | undefined, isCompared: boolean): Query {
    const dice = this.#dice
    const shape = dice.pick([this.#plain, this.#plain, this.#plain, this.#grouped, this.#grouped, this.#windowed])
    const { items, rest } = shape.call(this, outer, wanted)
    const distinct = dice.maybe(0.12, () => 'distinct ')
    const list = items.map(({ sql, type }) => (isCompared || distinct ? canonical(sql, type) : sql))
    return {
      sql: `select ${distinct}${list.join(', ')} ${rest}`,
      types: items.map(({ type }) => type),
      isOrdered: false,
    }
  }

  #plain(outer: readonly Term[], wanted: readonly TypeName[] | undefined): Shape {
    const from = this.#from(outer)
    const where = this.#where(from, outer)
    return { items: this.#items(this.scope([...from.terms, ...outer]), wanted), rest: `from ${from.sql}${where}` }
  }

  #grouped(outer: readonly Term[], wanted: readonly TypeName[] | undefined): Shape {
    const dice = this.#dice
    const from = this.#from(outer)
    // An aggregate over outer columns alone would belong to the outer query.
    const rows = { dice, terms: from.terms }
    const keys = dice.several(0, 2, () => key(rows))
    const aggregates = dice.several(1, 3, () => aggregate(rows))
    const groups = { dice, terms: [...keys, ...aggregates] }
    const groupBy = keys.length > 0 ? ` group by ${keys.map(({ sql }) => sql).join(', ')}` : ''
    const having = dice.maybe(0.25, () => ` having ${predicate(groups, 1)}`)
    const items = wanted || dice.chance(0.3) ? this.#items(groups, wanted) : groups.terms
    return { items, rest: `from ${from.sql}${this.#where(from, outer)}${groupBy}${having}` }
  }

  #windowed(outer: readonly Term[], wanted: readonly TypeName[] | undefined): Shape {
    const dice = this.#dice
    const alias = this.#alias()
    const from = this.#scan(dice.pick(this.#tables), alias)
    const id: Term = { sql: `${alias}.id`, type: 'int' }
    const terms = [id, ...dice.several(1, 3, () => windowFunction({ dice, terms: from.terms }, id.sql))]
    return {
      items: wanted ? this.#items({ dice, terms }, wanted) : terms,
      rest: `from ${from.sql}${this.#where(from, outer)}`,
    }
  }

  #items(scope: Scope, wanted: readonly TypeName[] | undefined): Term[] {
    const types = wanted ?? this.#dice.several(1, 4, () => likelyType(scope))
    return types.map((type) => ({ sql: expression(scope, type, this.#dice.pick([0, 0, 1, 2])), type }))
  }

  #where(from: Source, outer: readonly Term[]): string {
    const dice = this.#dice
    const conditions = outer.length > 0 && dice.chance(0.7) ? [this.#equality(from.terms, outer)] : []
    if (dice.chance(0.55)) conditions.push(predicate(this.scope([...from.terms, ...outer])))
    return conditions.length > 0 ? ` where ${conditions.join(' and ')}` : ''
  }

  #equality(left: readonly Term[], right: readonly Term[]): string {
    const pairs = left.flatMap((a) => right.filter((b) => b.type === a.type).map((b) => `${a.sql} = ${b.sql}`))
    return pairs.length > 0 ? this.#dice.pick(pairs) : 'true'
  }

  #from(outer: readonly Term[]): Source {
    let source = this.#source(outer)
    while (this.#hasRoom && this.#dice.chance(0.35)) source = this.#join(source, outer)
    return source
  }

  #join(left: Source, outer: readonly Term[]): Source {
    const dice = this.#dice
    const kind = dice.pick(['join', 'join', 'left join', 'left join', 'right join', 'full join'])
    const isLateral = (kind === 'join' || kind === 'left join') && dice.chance(0.15)
    const right = isLateral ? this.#derived([...left.terms, ...outer]) : this.#source([])
    const terms = [...left.terms, ...right.terms]
    let condition = this.#equality(left.terms, right.terms)
    // PostgreSQL runs a full join only on an equality.
    if (kind !== 'full join' && dice.chance(0.4)) {
      const other = predicate(this.scope(terms), 1)
      condition = dice.pick([
        `${condition} and ${other}`,
        `${condition} and ${other}`,
        `${condition} or ${other}`,
        other,
      ])
    }
    return { sql: `${left.sql} ${kind} ${isLateral ? 'lateral ' : ''}${right.sql} on ${condition}`, terms }
  }

  #source(outer: readonly Term[]): Source {
    const dice = this.#dice
    if (this.#hasRoom && dice.chance(0.15)) return this.#derived(outer)
    if (dice.chance(0.9)) return this.#scan(dice.pick(this.#named), this.#alias())
    const types = dice.several(1, 2, () => anyType(dice))
    const row = (): string => `(${types.map((type) => literal(dice, type))})`
    return dice.pick([
      () => this.#aliased(`(values ${dice.several(1, 4, row)})`, types),
      () => this.#aliased(`generate_series(${dice.between(-1, 3)}, ${dice.between(0, 7)})`, ['int']),
      () => this.#aliased(`unnest(${literal(dice, 'text[]')}) with ordinality`, ['text', 'bigint']),
    ])()
  }

  #derived(outer: readonly Term[]): Source {
    const { sql, types } = this.query(outer)
    return this.#aliased(`(${sql})`, types)
  }

  #aliased(sql: string, types: readonly TypeName[]): Source {
    const relation = relationOf(this.#alias(), types)
    return { sql: `${sql} ${relation.name} (${columnList(relation)})`, terms: termsOf(relation, relation.name) }
  }

  #scan(relation: Relation, alias: string): Source {
    this.#relations++
    return { sql: `${relation.name} ${alias}`, terms: termsOf(relation, alias) }
  }

  #subquery(type: TypeName, scope: Scope): string | undefined {
    if (!this.#hasRoom) return undefined
    const dice = this.#dice
    const outer = dice.chance(0.7) ? scope.terms : []
    if (type !== 'boolean') return `(${this.#select(outer, [type], true).sql} order by 1${direction(scope)} limit 1)`
    if (dice.chance(0.4)) return `(${dice.pick(['', 'not '])}exists (${this.query(outer).sql}))`
    const operands = dice.several(1, dice.pick([1, 1, 2]), () => dice.pick(scope.terms))
    const operator = dice.pick(
      operands.length > 1 ? ['in', 'not in'] : ['in', 'in', 'not in', '< any', '>= all', '<> any'],
    )
    const types = operands.map((operand) => operand.type)
    return `((${operands.map(({ sql }) => sql)}) ${operator} (${this.query(outer, types).sql}))`
  }

  #alias(): string {
    return `r${this.#aliases++}`
  }
}

export function relationOf(name: string, types: readonly TypeName[]): Relation {
  return { name, columns: types.map((type, index) => ({ name: `c${index}`, type })) }
}

export function columnList({ columns }: Relation): string {
  return columns.map(({ name }) => name).join(', ')
}

export function termsOf({ columns }: Relation, alias: string): Term[] {
  return columns.map(({ name, type }) => ({ sql: `${alias}.${name}`, type }))
}
