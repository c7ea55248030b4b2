/** Reads the sqllogictest format: records set apart by blank lines, each perhaps limited to certain engines. */

export type SortMode = 'nosort' | 'rowsort' | 'valuesort'

export interface StatementRecord {
  readonly kind: 'statement'
  readonly line: number
  readonly sql: string
  readonly fails: boolean
}

export interface QueryRecord {
  readonly kind: 'query'
  readonly line: number
  readonly sql: string
  /** One letter for each column: I for integer, R for real, T for text. */
  readonly types: string
  readonly sort: SortMode
  /** Queries with the same label must give the same result. */
  readonly label: string | undefined
  /** One value to a line, or a single line with their count and hash. Undefined when the record states no result. */
  readonly expected: readonly string[] | undefined
}

export type LogicRecord = StatementRecord | QueryRecord

const DIALECT = 'postgresql'

export function* parseRecords(source: string): Iterable<LogicRecord> {
  for (const { line, lines } of paragraphs(source)) {
    const conditions = lines.findIndex((text) => !/^(skipif|onlyif)\s/.test(text))
    if (!lines.slice(0, conditions).every(applies)) continue
    const [header = '', ...body] = lines.slice(conditions)
    const [kind, ...words] = header.replace(/\s#.*/, '').trim().split(/\s+/)
    if (kind === 'halt') return
    if (kind === 'statement') yield { kind, line, sql: body.join('\n'), fails: words[0] === 'error' }
    else if (kind === 'query') yield parseQuery(line, words, body)
    // The threshold only says how results were written down, which each record shows for itself.
    else if (kind !== 'hash-threshold') throw new Error(`line ${line}: unknown record "${header}"`)
  }
}

function applies(condition: string): boolean {
  const [keyword, dialect] = condition.split(/\s+/)
  return (keyword === 'onlyif') === (dialect === DIALECT)
}

function parseQuery(line: number, [types = '', sort = 'nosort', label]: string[], body: string[]): QueryRecord {
  if (!/^[IRT]+$/.test(types)) throw new Error(`line ${line}: unknown column types "${types}"`)
  if (sort !== 'nosort' && sort !== 'rowsort' && sort !== 'valuesort') {
    throw new Error(`line ${line}: unknown sort mode "${sort}"`)
  }
  const divider = body.indexOf('----')
  const sql = (divider < 0 ? body : body.slice(0, divider)).join('\n')
  return { kind: 'query', line, sql, types, sort, label, expected: divider < 0 ? undefined : body.slice(divider + 1) }
}

function* paragraphs(source: string): Iterable<{ line: number; lines: string[] }> {
  let current: { line: number; lines: string[] } | undefined
  for (const [index, text] of [...source.split(/\r?\n/), ''].entries()) {
    if (text === '') {
      if (current) yield current
      current = undefined
    } else if (!text.startsWith('#') || current?.lines.includes('----')) {
      current ??= { line: index + 1, lines: [] }
      current.lines.push(text)
    }
  }
}
