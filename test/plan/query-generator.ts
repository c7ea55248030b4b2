/** Random tables and queries that lean on the planner's rewrites. Every query has a total order. */
const TABLES = ['t0', 't1', 't2']
const COLUMNS = ['id', 'a', 'b', 'c']

export class QueryGenerator {
  readonly #random: () => number
  #aliases = 0

  constructor(random: () => number) {
    this.#random = random
  }

  tables(indexed: boolean): string {
    const key = indexed ? 'primary key' : ''
    const tables = TABLES.map((table) => `create table ${table} (id int ${key}, a int, b bigint, c int, s text);`)
    return [...tables, ...(indexed ? TABLES.flatMap((table) => this.#indexes(table)) : [])].join('\n')
  }

  data(): string {
    const tuple = (id: number) =>
      `(${id}, ${this.#value()}, ${this.#value()}, ${this.#value()}, 'k' || ${this.#value()})`
    return TABLES.map((table, i) => `insert into ${table} values ${this.#times(6 + i * 9, tuple)};`).join('\n')
  }

  query(): string {
    this.#aliases = 0
    const { text, aliases } = this.#from(this.#below(3), 2)
    const body = `from ${text} where ${this.#condition(aliases, 2)}`
    if (this.#below(6) === 0) return `select min(${this.#column(aliases)}), max(${this.#column(aliases)}) ${body}`
    const columns = this.#times(1 + this.#below(3), () => this.#column(aliases))
    const order = columns.map((_, i) => `${i + 1} ${this.#direction()}`)
    return `select ${this.#pick(['', '', 'distinct'])} ${columns} ${body} order by ${order} ${this.#pick(['', 'limit 3', 'limit 4 offset 2'])}`
  }

  #indexes(table: string): string[] {
    const part = () => `${this.#pick([...COLUMNS, 's', '(a + c)'])} ${this.#direction()}`
    const predicate = () => this.#pick(['', '', '', 'where a > 3', 'where b is not null', 'where c in (1, 2, 3)'])
    const plain = this.#times(
      4,
      () => `create index on ${table} (${this.#times(1 + this.#below(2), part)}) ${predicate()};`,
    )
    return [...plain, `create unique index on ${table} (a ${this.#direction()}, id);`]
  }

  #from(joins: number, depth: number): { text: string; aliases: string[] } {
    if (joins === 0) {
      const alias = `x${this.#aliases++}`
      return { text: `${this.#source(depth)} ${alias}`, aliases: [alias] }
    }
    const leftJoins = this.#below(joins)
    const left = this.#from(leftJoins, depth)
    const right = this.#from(joins - 1 - leftJoins, depth)
    const aliases = [...left.aliases, ...right.aliases]
    const link = `${this.#column(left.aliases)} = ${this.#column(right.aliases)}`
    const type = this.#pick(['inner', 'inner', 'left', 'left', 'right', 'full'])
    const other = () => this.#condition(aliases, 0)
    const on = this.#pick([link, link, `${link} and ${other()}`, type === 'full' ? link : other()])
    return { text: `(${left.text} ${type} join ${right.text} on ${on})`, aliases }
  }

  #source(depth: number): string {
    const table = this.#pick(TABLES)
    if (depth === 0 || this.#below(4) > 0) return table
    const all = () => `select id, a, b, c, s from ${table} where ${this.#condition([table], 0)}`
    return `(${this.#pick([
      `select id, coalesce(a, 0) as a, b, 1 as c, s from ${table}`,
      `select a as id, a, count(*) as b, max(c) as c, min(s) as s from ${table} group by a`,
      `select id, a, rank() over (partition by a order by c) as b, c, s from ${table}`,
      `select distinct on (a) * from ${table} order by a, id desc`,
      `${all()} order by id limit 5`,
      `${all()} ${this.#pick(['union', 'union all', 'except', 'intersect all'])} ${all()}`,
    ])})`
  }

  #condition(aliases: string[], depth: number): string {
    const column = this.#column(aliases)
    const alias = this.#pick(aliases)
    const operator = this.#pick(['=', '=', '=', '<', '<=', '>', '>=', '<>'])
    const nested = () => this.#condition(aliases, depth - 1)
    if (depth > 0 && this.#below(4) > 0) {
      return this.#pick([
        () => `(${nested()} and ${nested()})`,
        () => `(${nested()} or ${nested()})`,
        () => `not (${nested()})`,
        () => this.#subquery(aliases, depth - 1),
      ])()
    }
    return this.#pick([
      `${column} ${operator} ${this.#value()}`,
      `${this.#value()} ${operator} ${column}`,
      `${column} ${operator} ${this.#column(aliases)}`,
      `${column} between ${this.#value()} and ${this.#value()}`,
      `${column} in (${this.#times(3, () => this.#value())})`,
      `${column} = any (array[${this.#times(3, () => this.#value())}])`,
      `${column} is ${this.#pick(['', 'not'])} null`,
      `(${column}, ${alias}.id) ${operator} (${this.#value()}, ${this.#value()})`,
      `${alias}.a + ${alias}.c ${operator} ${this.#value()}`,
      `${alias}.s like 'k${this.#pick(['', '1', '_'])}%'`,
    ])
  }

  #subquery(outer: string[], depth: number): string {
    const { text, aliases } = this.#from(this.#below(3) === 0 ? 1 : 0, depth)
    const link = this.#pick([`${this.#column(aliases)} = ${this.#column(outer)}`, 'true'])
    const body = `from ${text} where ${link} and ${this.#condition(this.#pick([aliases, [...aliases, ...outer]]), depth)}`
    return this.#pick([
      `${this.#pick(['', 'not'])} exists (select ${body})`,
      `${this.#column(outer)} ${this.#pick(['in', 'in', 'not in', '> all'])} (select ${this.#column(aliases)} ${body})`,
      `${this.#column(outer)} = (select max(${this.#column(aliases)}) ${body})`,
    ])
  }

  #column(aliases: string[]): string {
    return `${this.#pick(aliases)}.${this.#pick(COLUMNS)}`
  }

  #direction(): string {
    return this.#pick(['', '', 'desc', 'desc', 'nulls first', 'desc nulls last'])
  }

  #value(): string {
    return this.#below(10) === 0 ? 'null::int' : String(this.#below(12) - 1)
  }

  #times<T>(count: number, make: (index: number) => T): T[] {
    return Array.from({ length: count }, (_, index) => make(index))
  }

  #pick<T>(choices: readonly T[]): T {
    return choices[this.#below(choices.length)]
  }

  #below(limit: number): number {
    return Math.floor(this.#random() * limit)
  }
}
