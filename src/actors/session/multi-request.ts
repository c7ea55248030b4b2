/** The session's side of a `MultiOperation`: runs a CALL or a script, and hands over each result as it comes. */

import { type SqlError, sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { asTask } from '../../context/task.ts'
import { bindTypeText, type CallCommand } from '../../sql/bind/call.ts'
import { splitScript } from '../../sql/parse/split.ts'
import type { Backend, Origin } from '../commands/backend.ts'
import { SqlStatement } from '../commands/sql-statement.ts'
import type { OpenCursor } from '../query/open-cursor.ts'
import type { Statement } from '../query/statement-cache.ts'
import type { Parameters } from '../shared/parameters.ts'
import type { QueryResult } from '../shared/results.ts'
import type { Reply } from '../state/parts.ts'
import type { Session } from '../state/session.ts'
import { runStatement } from '../statement/run-statement.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { runForLater } from './cursor-requests.ts'
import { placeInScript, Request, type RequestOptions, requireNoOpenBlock, scriptOrigin } from './requests.ts'

/** Takes the results in order, and never throws. */
export interface ResultSink {
  readonly wantsStream: boolean
  /** The operation has failed on the caller's side, so that no more statements should run. */
  readonly hasGivenUp: boolean
  result(result: QueryResult<object>): void
  stream(rows: object[] | OpenCursor): void
  error(error: SqlError): void
}

export interface MultiSpecification {
  readonly text: string
  readonly parameters: Parameters
  /** The name of each parameter's type, where the caller gave one. */
  readonly parameterTypes: readonly (string | undefined)[]
  /** The type that the caller expects of each OUT parameter, by name. */
  readonly outTypes: ReadonlyMap<string, string>
  readonly origin: Origin
  readonly sink: ResultSink
}

/** Resolves to the OUT parameters. */
export class MultiRequest extends Request<object> {
  readonly #specification: MultiSpecification

  constructor(specification: MultiSpecification, options: RequestOptions, reply: Reply<object>) {
    super(options, reply)
    this.#specification = specification
    this.keepCallerScope()
  }

  *run(session: Session, backend: Backend): Task<object> {
    const { text, origin, sink } = this.#specification
    const statements = [...splitScript(text)]
    const calls = statements.flatMap((statement) => callIn(statement.text, backend) ?? [])
    yield* this.#prepare(session, backend, calls)
    const { routine } = session
    const out = {}
    for (const statement of statements) {
      if (sink.hasGivenUp) break
      try {
        Object.assign(out, yield* this.#runOne(session, backend, statement.text))
      } catch (thrown) {
        const error = session.unwind(thrown, routine)
        placeInScript(error, text, statement.offset)
        const isLoneCall = statements.length === 1 && calls.length === 1
        if (isLoneCall || error.severity !== 'statement' || session.control.wasInterruptedBy(error)) throw error
        routine?.noteNested(error)
        session.control.inCallerScope(() => sink.error(error))
      }
    }
    if (origin === 'call') requireNoOpenBlock(session)
    return out
  }

  /** What goes wrong here fails the operation before it has done anything. */
  *#prepare(session: Session, backend: Backend, calls: readonly Call[]): Task<void> {
    const { text, parameters, parameterTypes, outTypes } = this.#specification
    if (!parameters.arePending && parameterTypes.length === 0 && outTypes.size === 0) return
    yield* runStatement(session, backend, {
      text,
      prepare: () => parameters.resolve(),
      *attempt(execution) {
        const oids: number[] = []
        for (const name of parameterTypes) oids.push(name ? yield* asTask(backend.typeOid(name, execution)) : 0)
        parameters.declare(oids)
        const declared = yield* declaredOutTypes(calls, backend, execution)
        // A CALL of something that does not exist has a better error of its own.
        if (declared === undefined) return
        for (const [name, expected] of outTypes) {
          const type = declared.get(name)
          if (type === undefined) throw sqlError('undefined_column', `there is no OUT parameter "${name}"`)
          if (type !== expected && bindTypeText(type, execution).oid !== bindTypeText(expected, execution).oid) {
            throw sqlError('datatype_mismatch', `OUT parameter "${name}" has type ${type}, not ${expected}`)
          }
        }
      },
    })
  }

  /** Gives the OUT parameters of a CALL. */
  *#runOne(session: Session, backend: Backend, text: string): Task<object | undefined> {
    const { parameters, origin, sink } = this.#specification
    if (sink.wantsStream && statementOf(text, backend)?.kind === 'query') {
      sink.stream(yield* runForLater(session, backend, text, parameters))
      return undefined
    }
    const result = yield* new SqlStatement(backend, text, parameters, this.options, scriptOrigin(origin)).run(session)
    for (const each of result.results ?? [result]) session.control.inCallerScope(() => sink.result(each))
    return result.results && result.rows[0]
  }
}

interface Call {
  readonly command: CallCommand
  readonly text: string
}

/** The type of each OUT parameter, by name. */
function* declaredOutTypes(
  calls: readonly Call[],
  backend: Backend,
  execution: StatementExecution,
): Task<ReadonlyMap<string, string> | undefined> {
  const declared = new Map<string, string>()
  for (const { command, text } of calls) {
    const types = yield* asTask(backend.describeCall(command, text, execution))
    if (types === undefined) return undefined
    for (const [name, type] of types) declared.set(name, type)
  }
  return declared
}

/** Undefined for one that does not parse, which it will report when its turn comes. */
function statementOf(text: string, backend: Backend): Statement | undefined {
  try {
    return backend.classify(text)
  } catch {
    return undefined
  }
}

function callIn(text: string, backend: Backend): Call | undefined {
  const statement = /\bcall\b/i.test(text) ? statementOf(text, backend) : undefined
  return statement?.kind === 'command' && statement.command.kind === 'call'
    ? { command: statement.command, text }
    : undefined
}
