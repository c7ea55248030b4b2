/**
 * Takes a statement's large objects in, before it has a snapshot or a lock, so that a slow source
 * holds up nobody. They are remembered for as long as the statement runs, however often it starts again.
 */

import type { Resource } from '../../context/resource.ts'
import { type Task, waitFor } from '../../context/task.ts'
import type { BoundQuery, Expression } from '../../sql/bind/algebra.ts'
import { visit } from '../../sql/bind/walk.ts'
import { isBlank } from '../../sql/functions/lob/casts.ts'
import { asPiece, Intake } from '../../sql/types/lob/intake.ts'
import { contentOf, isLobType, type LobType, tooLong } from '../../sql/types/lob/lob.ts'
import { Draft } from '../../store/lob/draft.ts'
import { Chunk, type Lob } from '../../store/lob/node.ts'
import { skipCharacters } from '../../store/lob/utf8.ts'
import { isSource, Source } from '../routines/source.ts'
import type { ParameterLob } from '../shared/parameters.ts'
import { handleBehind } from '../state/lob-handle.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'

export interface LobParameter {
  readonly index: number
  readonly type: LobType
  /** The greatest length that any use of it allows. Knowing it refuses an endless source early. */
  readonly limit: number
}

export function lobParametersOf({ parameterTypes, relation }: BoundQuery): LobParameter[] {
  if (!parameterTypes.some(isLobType)) return []
  return parameterTypes.flatMap((type, index) => {
    if (!isLobType(type)) return []
    const isIt = (node: Expression | undefined): boolean => node?.kind === 'parameter' && node.index === index
    const limits: number[] = []
    let useCount = 0
    visit(relation, {
      expression(node: Expression): void {
        if (isIt(node)) useCount++
        const limit = node.kind === 'call' && isIt(node.args[0]) ? node.routine.lengthLimit : undefined
        if (limit !== undefined) limits.push(limit)
      },
    })
    const isLimited = useCount > 0 && limits.length === useCount
    return { index, type, limit: isLimited ? limits.reduce((most, limit) => Math.max(most, limit)) : Infinity }
  })
}

export class ReceivedLob implements ParameterLob, Resource {
  readonly parameter: LobParameter
  isReleased = false
  readonly #draft: Draft

  private constructor(parameter: LobParameter, execution: StatementExecution) {
    this.parameter = parameter
    this.#draft = new Draft(execution.lobs.store)
  }

  /** Undefined for what is small or is no large object at all, which is converted like any parameter. */
  static *take(given: unknown, parameter: LobParameter, execution: StatementExecution): Task<ReceivedLob | undefined> {
    const { store } = execution.lobs
    const kind = parameter.type.name
    const handle = handleBehind(given)
    const piece = asPiece(given)
    if (handle === undefined && !isSource(given) && (piece?.length ?? 0) <= store.sizes.spillBytes) return undefined
    const received = execution.own(new ReceivedLob(parameter, execution))
    const intake = new Intake(store, kind)
    if (handle !== undefined) {
      if (handle.pending !== undefined) yield* waitFor(handle.pending, `the ${kind} of a parameter`, true)
      received.#draft.set(handle.valueFor(kind, execution.session.lobs))
    } else if (isSource(given)) {
      const source = execution.own(new Source(given, `parameter $${parameter.index + 1}`))
      for (let next = yield* source.next(execution); next !== undefined; next = yield* source.next(execution)) {
        yield* received.#append(intake.take(next, 'full'))
      }
      yield* received.#append(intake.end())
    } else if (piece !== undefined) yield* received.#append(intake.end(contentOf(kind, piece, execution)))
    return received
  }

  get value(): Lob {
    return this.#draft.value
  }

  release(): void {
    this.isReleased = true
    this.#draft.release()
  }

  *#append(chunks: Iterable<Chunk>): Task<void> {
    const { type, limit } = this.parameter
    for (const chunk of chunks) {
      const room = limit - this.value.length
      if (chunk.length <= room) yield* this.#draft.append(chunk)
      else {
        const end = skipCharacters(chunk.bytes, 0, room)
        if (type.name === 'blob' || !isBlank(chunk.bytes.subarray(end))) throw tooLong(type.name, limit)
        yield* this.#draft.append(new Chunk(chunk.bytes.subarray(0, end), room))
      }
    }
  }
}
