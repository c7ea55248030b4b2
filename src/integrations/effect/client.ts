/** Effect's `SqlClient` on a database. A statement is a call on the database, and a transaction has a session. */
import * as Effect from 'effect/Effect'
import type { Reactivity } from 'effect/reactivity/Reactivity'
import * as SqlClient from 'effect/sql/SqlClient'
import type { Connection } from 'effect/sql/SqlConnection'
import type * as Sql from 'effect/sql/SqlError'
import * as Statement from 'effect/sql/Statement'
import { type Database, SqlError, type TransactionOptions } from '../../index.ts'
import { call, failWith } from './calls.ts'
import { connectionTo, makeCompiler } from './connection.ts'
import { hasLostTransaction } from './errors.ts'

export interface ClientOptions {
  /** Applied to the identifiers in a statement, as `String.camelToSnake` is. */
  readonly transformQueryNames?: ((name: string) => string) | undefined
  /** Applied to the column names of a result. The keys inside JSON values are left alone. */
  readonly transformResultNames?: ((name: string) => string) | undefined
}

type Modes = Pick<TransactionOptions, 'isolation' | 'readOnly'>
type Transactional = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E | Sql.SqlError, R>

export interface FurlongClient extends SqlClient.SqlClient {
  /** `withTransaction` with modes. Only the outermost transaction can change the isolation level. */
  readonly transaction: (modes: Modes) => Transactional
  /** Calls the database itself, outside any transaction. Pass `signal` on, so that interruption cancels the call. */
  readonly use: <A>(body: (database: Database, signal: AbortSignal) => Promise<A>) => Effect.Effect<A, Sql.SqlError>
}

const SPAN_ATTRIBUTES = [['db.system.name', 'furlong']] as const
const ISOLATION_LEVELS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable']

export function makeClient(
  database: Database,
  { transformQueryNames, transformResultNames }: ClientOptions,
): Effect.Effect<FurlongClient, never, Reactivity> {
  const shared = connectionTo(database)
  const session = Effect.acquireRelease(
    call(() => database.session()),
    (opened) => Effect.promise(() => opened.close()),
  )
  const base = SqlClient.make({
    driver: 'furlong',
    spanAttributes: SPAN_ATTRIBUTES,
    compiler: makeCompiler(transformQueryNames),
    transformRows: transformResultNames && Statement.defaultTransforms(transformResultNames, false).array,
    acquirer: Effect.succeed(shared),
    borrower: (body) => body(shared),
    transactionAcquirer: Effect.map(session, connectionTo),
  })
  return Effect.map(base, (client) => {
    const additions: Pick<FurlongClient, 'withTransaction' | 'transaction' | 'use'> = {
      withTransaction: transactionsOf(client),
      transaction: (modes) => (effect) => inTransaction(client, modes, effect),
      use: (body) => call((signal) => body(database, signal)),
    }
    return Object.assign(client, additions)
  })
}

/**
 * Effect makes a defect of a failure to roll back or release. But those fail when the transaction is already lost,
 * as after a deadlock. The error that lost it must then come through, and the commit is sure to fail.
 */
function transactionsOf({ transactionService, reserve }: SqlClient.SqlClient): Transactional {
  const run = (connection: Connection, text: string): Effect.Effect<void, Sql.SqlError> =>
    Effect.asVoid(connection.executeRaw(text, []))
  const cleanUp = (connection: Connection, text: string): Effect.Effect<void, Sql.SqlError> =>
    Effect.catchIf(run(connection, text), hasLostTransaction, () => Effect.void)
  return SqlClient.makeWithTransaction({
    transactionService,
    spanAttributes: SPAN_ATTRIBUTES,
    acquireConnection: (restore) => restore(reserve),
    begin: (connection, statement) => run(connection, statement ?? 'BEGIN'),
    // COMMIT alone would roll a lost transaction back without a word; any other statement says what lost it.
    commit: (connection) => run(connection, 'SAVEPOINT effect_commit; COMMIT'),
    rollback: (connection) => cleanUp(connection, 'ROLLBACK'),
    savepoint: (connection, depth) => run(connection, `SAVEPOINT effect_${depth}`),
    releaseSavepoint: (connection, depth) => cleanUp(connection, `RELEASE effect_${depth}`),
    rollbackSavepoint: (connection, depth) => cleanUp(connection, `ROLLBACK TO effect_${depth}`),
  })
}

function inTransaction<A, E, R>(
  client: SqlClient.SqlClient,
  { isolation, readOnly }: Modes,
  effect: Effect.Effect<A, E, R>,
): Effect.Effect<A, E | Sql.SqlError, R> {
  if (isolation !== undefined && !ISOLATION_LEVELS.includes(isolation)) {
    return failWith(new SqlError('22023', `unknown isolation level "${isolation}"`))
  }
  const level = isolation === undefined ? '' : ` ISOLATION LEVEL ${isolation}`
  const access = readOnly === undefined ? '' : readOnly ? ' READ ONLY' : ' READ WRITE'
  if (level + access === '') return client.withTransaction(effect)
  return client.withTransaction(Effect.andThen(client.unsafe(`SET TRANSACTION${level}${access}`), effect))
}
