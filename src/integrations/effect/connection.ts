/** What Effect's SQL modules need of a driver: a connection, and a compiler for their statements. */
import * as Effect from 'effect/Effect'
import * as Stream from 'effect/Stream'
import type { Connection } from 'effect/sql/SqlConnection'
import type { SqlError } from 'effect/sql/SqlError'
import * as Statement from 'effect/sql/Statement'
import type { Queryable, QueryResult, Row } from '../../index.ts'
import { runText } from '../statement.ts'
import { call, chunksOf } from './calls.ts'

type Transform = Parameters<Connection['execute']>[2]
type Rows<R> = Effect.Effect<readonly R[], SqlError>

/** Plans are cached by text, so a prepared statement and an unprepared one are the same. */
export function connectionTo(target: Queryable): Connection {
  const run = <R>(
    text: string,
    parameters: readonly unknown[],
    rowMode: 'object' | 'array' = 'object',
  ): Effect.Effect<QueryResult<R>, SqlError> =>
    call((signal) => runText<R>(target, text, parameters, { signal, rowMode }))
  const execute = (text: string, parameters: readonly unknown[], transform: Transform): Rows<Row> =>
    Effect.map(run<Row>(text, parameters), ({ rows }) => transform?.(rows) ?? rows)
  const executeValues = (text: string, parameters: readonly unknown[]): Rows<unknown[]> =>
    Effect.map(run<unknown[]>(text, parameters, 'array'), ({ rows }) => rows)
  return {
    execute,
    executeUnprepared: execute,
    executeValues,
    executeValuesUnprepared: executeValues,
    executeRaw: (text, parameters) => run(text, parameters),
    executeStream: (text, parameters, transform) =>
      chunksOf((signal) => target.stream(text, parameters, { signal })).pipe(
        Stream.map((rows) => transform?.(rows) ?? rows),
        Stream.flattenIterable,
      ),
  }
}

export function makeCompiler(transformName: ((name: string) => string) | undefined): Statement.Compiler {
  const quote = Statement.defaultEscape('"')
  return Statement.makeCompiler({
    dialect: 'pg',
    placeholder: (index) => `$${index}`,
    onIdentifier: (name, withoutTransform) => quote(withoutTransform ? name : (transformName?.(name) ?? name)),
    onRecordUpdate: (placeholders, alias, columns, values, returning) => [
      `(values ${placeholders}) AS ${alias}${columns}${returning ? ` RETURNING ${returning[0]}` : ''}`,
      [...values.flat(), ...(returning?.[1] ?? [])],
    ],
    onCustom({ kind }): never {
      throw new TypeError(`the statement holds a ${kind} fragment, which belongs to another driver`)
    },
  })
}
