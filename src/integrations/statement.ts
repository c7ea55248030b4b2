import type { Queryable, QueryOptions, QueryResult } from '../index.ts'

/**
 * Text without parameters may be a script, as it may with PostgreSQL's drivers; migrations rely on that.
 * The result is the last statement's.
 */
export async function runText<R>(
  target: Queryable,
  text: string,
  parameters: readonly unknown[],
  options: QueryOptions,
): Promise<QueryResult<R>> {
  if (parameters.length > 0 || !text.includes(';')) return target.query<R>(text, parameters, options)
  const results = await target.exec<R>(text, options)
  return results.at(-1) ?? { rows: [], rowCount: 0, command: '', fields: [], warnings: [] }
}
