/** Casts to and from large objects, and fitting one to a declared length. */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { LobStore } from '../../../store/lob/lob-store.ts'
import type { Lob } from '../../../store/lob/node.ts'
import { piecesOf, readRange, slice } from '../../../store/lob/rope.ts'
import { asBuffer, byteaType } from '../../types/bytea.ts'
import { checkLength } from '../../types/input.ts'
import { lobOf } from '../../types/lob/intake.ts'
import { blobType, clobType, type LobType, tooLong } from '../../types/lob/lob.ts'
import { textType, varcharType } from '../../types/text.ts'
import type { Environment, Modifier, SqlType } from '../../types/type.ts'
import { contextual } from '../define.ts'
import type { Cast, CastContext, ScalarFunction } from '../routine.ts'
import { streaming } from './define.ts'

const BLANK = 0x20

export function lobFrom({ lobs }: Environment, type: LobType, value: Uint8Array | string): Lob {
  return lobOf(lobs.store, type.name, typeof value === 'string' ? value : asBuffer(value))
}

function bytesOf({ lobs }: Environment, value: Lob): Task<Buffer> {
  checkLength(value.sizeBytes)
  return readRange(lobs.store, value, 0, value.length)
}

function* textOf(environment: Environment, value: Lob): Task<string> {
  return (yield* bytesOf(environment, value)).toString()
}

function into(to: LobType, from: SqlType<Uint8Array | string>, context: CastContext): Cast {
  const convert = contextual(to.name, [from], to, 'immutable', (environment: Environment, value) =>
    lobFrom(environment, to, value),
  )
  return { from, to, context, convert }
}

function outOf<T extends Uint8Array | string>(
  from: LobType,
  to: SqlType<T>,
  context: CastContext,
  read: (environment: Environment, value: Lob) => Task<T>,
): Cast {
  return { from, to, context, convert: streaming(to.internalName, [from], to, 'immutable', read) }
}

export const LOB_CASTS: readonly Cast[] = [
  into(blobType, byteaType, 'assignment'),
  outOf(blobType, byteaType, 'assignment', bytesOf),
  into(clobType, byteaType, 'explicit'),
  outOf(clobType, byteaType, 'explicit', bytesOf),
  ...[textType, varcharType].flatMap((type) => [
    into(clobType, type, 'assignment'),
    outOf(clobType, type, 'assignment', textOf),
  ]),
]

export function isBlank(bytes: Buffer): boolean {
  return bytes.equals(Buffer.alloc(bytes.length, BLANK))
}

function* fitted(store: LobStore, { name }: LobType, value: Lob, limit: Modifier): Task<Lob> {
  if (value.length <= limit) return value
  if (name === 'blob') throw tooLong(name, limit)
  for (const piece of piecesOf(store, value, limit)) {
    if (!isBlank(piece)) throw tooLong(name, limit)
    if (store.shouldPause()) yield PAUSE
  }
  return slice(store, value, 0, limit)
}

/** Nothing but a CLOB's trailing blanks is ever cut, even by an explicit cast. */
export function fitToLength(type: LobType, limit: Modifier): ScalarFunction {
  const routine = streaming(type.name, [type], type, 'immutable', ({ lobs }, value) =>
    fitted(lobs.store, type, value, limit),
  )
  return { ...routine, lengthLimit: limit }
}
