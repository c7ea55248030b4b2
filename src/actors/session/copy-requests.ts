/** The requests behind `copyFrom()` and `copyTo()`. */

import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { CopyCommand } from '../../sql/bind/copy/command.ts'
import type { Backend } from '../commands/backend.ts'
import type { CopyChannel } from '../commands/copy/channel.ts'
import { CopyOutput } from '../commands/copy/copy-to.ts'
import { SqlStatement } from '../commands/sql-statement.ts'
import { RoutineCall } from '../routines/routine-call.ts'
import { Parameters } from '../shared/parameters.ts'
import type { QueryResult } from '../shared/results.ts'
import type { Reply, RoutineTraits } from '../state/parts.ts'
import type { Session } from '../state/session.ts'
import { runOpening } from '../statement/announce.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { Request, type RequestOptions } from './requests.ts'

/** Resolves to the next piece of the data, or to undefined at its end. */
export type PieceReader = () => Promise<Uint8Array | string | undefined>

/** The source is the caller's code. Run as a routine, one that calls its own session gets an error and not a hang. */
const SOURCE: RoutineTraits = { kind: 'source', name: 'of COPY', sqlAllowed: 'no sql' }

function copyCommandOf(text: string, kind: CopyCommand['kind'], backend: Backend): CopyCommand {
  const statement = backend.classify(text)
  if (statement.kind === 'command' && statement.command.kind === kind) return statement.command
  const form = kind === 'copyFrom' ? 'FROM STDIN' : 'TO STDOUT'
  throw sqlError('invalid_parameter_value', `${kind}() takes a COPY … ${form} statement`)
}

class CopyFromStatement extends SqlStatement {
  override prepare(): Task<void> | undefined {
    copyCommandOf(this.text, 'copyFrom', this.backend)
    return super.prepare()
  }
}

export class CopyFromRequest extends Request<QueryResult<object>> {
  readonly #text: string
  readonly #channel: CopyChannel

  constructor(text: string, read: PieceReader, options: RequestOptions, reply: Reply<QueryResult<object>>) {
    super(options, reply)
    this.keepCallerScope()
    function* source(execution: StatementExecution): Task<Uint8Array | string | undefined> {
      const piece = yield* RoutineCall.run(SOURCE, execution, read)
      return typeof piece === 'string' || piece instanceof Uint8Array ? piece : undefined
    }
    this.#text = text
    this.#channel = { receive: () => source }
  }

  run(session: Session, backend: Backend): Task<QueryResult<object>> {
    return new CopyFromStatement(backend, this.#text, Parameters.NONE, { copy: this.#channel }, 'session').run(session)
  }
}

/** Only opens the output. Each fetch is a statement of its own, so the session is free in between. */
export class CopyToRequest extends Request<CopyOutput> {
  readonly #text: string

  constructor(text: string, options: RequestOptions, reply: Reply<CopyOutput>) {
    super(options, reply)
    this.#text = text
  }

  run(session: Session, backend: Backend): Task<CopyOutput> {
    const text = this.#text
    return runOpening(session, backend, {
      text,
      *attempt(execution) {
        const output = yield* CopyOutput.open(copyCommandOf(text, 'copyTo', backend), backend, execution)
        session.routine?.own(output.cursor)
        return output
      },
    })
  }
}
