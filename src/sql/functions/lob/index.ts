/** Functions of large objects. None needs more of its argument in memory than a chunk or two. */
import { createHash } from 'node:crypto'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Lob } from '../../../store/lob/node.ts'
import { join, piecesOf, slice } from '../../../store/lob/rope.ts'
import { search } from '../../../store/lob/search.ts'
import { boolType } from '../../types/boolean.ts'
import { byteaType, latin1Of } from '../../types/bytea.ts'
import { type Integer, int8Type } from '../../types/integer.ts'
import { blobType, clobType, type LobType } from '../../types/lob/lob.ts'
import { textType } from '../../types/text.ts'
import type { Environment, SqlType } from '../../types/type.ts'
import { contextual, pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { spanOf } from '../string/pieces.ts'
import { lobFrom } from './casts.ts'
import { streaming } from './define.ts'
import { lobLike } from './like.ts'
import { CLOB_TEXT_ROUTINES } from './text.ts'

type Plain = Uint8Array | string

function substring({ lobs }: Environment, value: Lob, start: Integer, count?: Integer): Lob {
  const { offset, length } = spanOf(Number(start), count === undefined ? undefined : Number(count))
  return slice(lobs.store, value, offset, offset + length)
}

/** What spills stays until the statement ends, so it spills late: only when joins of joins have piled up. */
function* concatenate({ lobs }: Environment, left: Lob, right: Lob): Task<Lob> {
  const joined = join(lobs.store, left, right)
  if (joined.memoryBytes <= 8 * lobs.store.sizes.spillBytes) return joined
  const draft = lobs.draftOf(joined)
  yield* draft.spillIfLarge()
  return draft.value
}

function* position({ lobs }: Environment, value: Lob, pattern: Lob): Task<number> {
  return (yield* search(lobs.store, value, pattern, 0)) + 1
}

function* digest({ lobs }: Environment, algorithm: string, value: Lob): Task<Buffer> {
  const hash = createHash(algorithm)
  for (const piece of piecesOf(lobs.store, value)) {
    hash.update(piece)
    if (lobs.store.shouldPause()) yield PAUSE
  }
  return hash.digest()
}

function likeOperator(name: string, type: LobType, plain: SqlType<Plain>, wanted: boolean): Routine {
  return streaming(name, [type, plain], boolType, 'immutable', function* ({ lobs }, value, pattern) {
    const text = typeof pattern === 'string' ? pattern : latin1Of(pattern)
    return (yield* lobLike(lobs.store, type.name, value, text)) === wanted
  })
}

/** `plain` is the ordinary type with the same content. */
function routinesOf(type: LobType, plain: SqlType<Plain>): Routine[] {
  return [
    pure('length', [type], int8Type, (value) => value.length),
    pure('octet_length', [type], int8Type, (value) => value.sizeBytes),
    ...['substring', 'substr'].flatMap((name) => [
      contextual(name, [type, int8Type], type, 'immutable', substring),
      contextual(name, [type, int8Type, int8Type], type, 'immutable', substring),
    ]),
    streaming('||', [type, type], type, 'immutable', concatenate),
    streaming('||', [type, plain], type, 'immutable', (environment, left, right) =>
      concatenate(environment, left, lobFrom(environment, type, right)),
    ),
    streaming('||', [plain, type], type, 'immutable', (environment, left, right) =>
      concatenate(environment, lobFrom(environment, type, left), right),
    ),
    streaming('position', [type, type], int8Type, 'immutable', position),
    streaming('position', [type, plain], int8Type, 'immutable', (environment, value, pattern) =>
      position(environment, value, lobFrom(environment, type, pattern)),
    ),
    likeOperator('~~', type, plain, true),
    likeOperator('!~~', type, plain, false),
    streaming('md5', [type], textType, 'immutable', function* (environment, value) {
      return (yield* digest(environment, 'md5', value)).toString('hex')
    }),
  ]
}

export const LOB_ROUTINES: readonly Routine[] = [
  ...routinesOf(blobType, byteaType),
  ...routinesOf(clobType, textType),
  ...CLOB_TEXT_ROUTINES,
  ...['char_length', 'character_length'].map((name) => pure(name, [clobType], int8Type, (value) => value.length)),
  streaming('sha256', [blobType], byteaType, 'immutable', (environment, value) => digest(environment, 'sha256', value)),
]
