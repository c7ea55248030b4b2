/** A statement with its parameters and result formats, and how far it has run. */
import { type NamedStatement, Parameters, type ResultColumn, type StatementExecution } from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import { BoundParameters } from './bound-parameters.ts'
import type { BindMessage, Format } from './protocol/frontend.ts'
import type { RowFeed } from './row-feeds.ts'

type PortalState =
  { readonly kind: 'ready' | 'spent' } | { readonly kind: 'suspended' | 'exhausted'; readonly feed: RowFeed }

export class Portal {
  readonly text: string
  /** Undefined for a simple query, which describes its rows as it sends them. */
  readonly prepared: NamedStatement | undefined
  readonly parameters: Parameters
  readonly formats: readonly Format[]
  /** As they were when it was bound. */
  readonly columns: readonly ResultColumn[] | undefined
  state: PortalState = { kind: 'ready' }

  private constructor(
    text: string,
    prepared: NamedStatement | undefined,
    parameters: Parameters,
    formats: readonly Format[],
    columns: readonly ResultColumn[] | undefined,
  ) {
    this.columns = columns
    this.text = text
    this.prepared = prepared
    this.parameters = parameters
    this.formats = formats
  }

  static ofText(text: string): Portal {
    return new Portal(text, undefined, Parameters.NONE, [], undefined)
  }

  /** Whatever no longer fits fails here, which is how a driver knows that it may prepare again and retry. */
  static bind(prepared: NamedStatement, message: BindMessage, execution: StatementExecution): Portal {
    const [given, needed] = [message.values.length, prepared.parameterOids.length]
    if (given !== needed) {
      const statement = `prepared statement "${message.statement}"`
      throw sqlError(
        'protocol_violation',
        `bind message supplies ${given} parameters, but ${statement} requires ${needed}`,
      )
    }
    const { parameterTypes, columns } = prepared.describe(execution)
    const parameters = new BoundParameters(message, parameterTypes, execution)
    return new Portal(prepared.text, prepared, parameters, message.resultFormats, columns)
  }

  get runsQuery(): boolean {
    const statement = this.prepared?.statement
    return statement?.kind === 'command' ? statement.command.kind === 'execute' : statement?.kind === 'query'
  }

  /** An error, or a rollback to before it, may have closed its cursor. */
  get isClosed(): boolean {
    return this.state.kind === 'suspended' && this.state.feed.cursor?.isClosed === true
  }

  close(): void {
    if (this.state.kind === 'suspended') this.state.feed.cursor?.release()
  }
}
