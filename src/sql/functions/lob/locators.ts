/** The routines of schema `sysibm`, which give SQL what a handle has: the way to large objects over a wire. */
import { MAX_LOCATOR_READ_LENGTH } from '../../../context/limits.ts'
import type { Task } from '../../../context/task.ts'
import { EMPTY_LOB, type Lob } from '../../../store/lob/node.ts'
import { asBuffer, byteaType } from '../../types/bytea.ts'
import { advance, countCodePoints } from '../../types/code-points.ts'
import { int4Type, int8Type } from '../../types/integer.ts'
import { checkBetween } from '../../types/lob/editor.ts'
import type { Piece } from '../../types/lob/intake.ts'
import { blobType, clobType, type LobType } from '../../types/lob/lob.ts'
import { textType } from '../../types/text.ts'
import type { Environment, SqlType } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import { contextual } from '../define.ts'
import type { Routine } from '../routine.ts'
import { lobFrom } from './casts.ts'
import { streaming } from './define.ts'

/** How the routines of one type differ from the other's. */
interface Family<T extends Uint8Array | string> {
  readonly type: LobType
  readonly plain: SqlType<T>
  readonly names: { readonly read: string; readonly write: string; readonly find: string }
  decode(bytes: Buffer): T
  /** The first `count` units, which it must have. */
  head(value: T, count: number): Piece
}

const BLOBS: Family<Uint8Array> = {
  type: blobType,
  plain: byteaType,
  names: { read: 'blobgetbytes', write: 'blobsetbytes', find: 'blobgetpositionfrombytes' },
  decode: (bytes) => bytes,
  head: (bytes, count) => asBuffer(bytes).subarray(0, checkBetween('the length', count, 0, bytes.length)),
}

const CLOBS: Family<string> = {
  type: clobType,
  plain: textType,
  names: { read: 'clobgetsubstring', write: 'clobsetstring', find: 'clobgetpositionfromstring' },
  decode: (bytes) => bytes.toString(),
  head: (text, count) => text.slice(0, advance(text, checkBetween('the length', count, 0, countCodePoints(text)))),
}

function routinesOf(family: Family<Uint8Array | string>): Routine[] {
  const { type, plain, names } = family
  const kind = type.name
  const valueAt = ({ lobs }: Environment, locator: number): Task<Lob> =>
    lobs.useLocator(kind, locator, function* (editor) {
      return lobs.keep(editor.value)
    })
  const find = ({ lobs }: Environment, locator: number, pattern: Lob, start: unknown): Task<number> =>
    lobs.useLocator(kind, locator, (editor) => editor.position(pattern, start))
  return [
    contextual(`${kind}createlocator`, [], int4Type, 'volatile', ({ lobs }: Environment) =>
      lobs.createLocator(kind, EMPTY_LOB),
    ),
    contextual(`${kind}releaselocator`, [int4Type], voidType, 'volatile', ({ lobs }: Environment, locator) => {
      lobs.releaseLocator(kind, locator)
      return ''
    }),
    streaming(`${kind}getlength`, [int4Type], int8Type, 'volatile', ({ lobs }, locator) =>
      lobs.useLocator(kind, locator, function* ({ value }) {
        return value.length
      }),
    ),
    streaming(
      names.read,
      [int4Type, int8Type, int4Type],
      plain,
      'volatile',
      function* ({ lobs }, locator, position, count) {
        const length = Math.min(count, MAX_LOCATOR_READ_LENGTH)
        return family.decode(yield* lobs.useLocator(kind, locator, (editor) => editor.read(position, length)))
      },
    ),
    streaming(
      names.write,
      [int4Type, int8Type, int4Type, plain],
      voidType,
      'volatile',
      function* ({ lobs }, locator, position, count, value) {
        yield* lobs.useLocator(kind, locator, (editor) => editor.write(position, family.head(value, count)))
        return ''
      },
    ),
    streaming(`${kind}truncate`, [int4Type, int8Type], voidType, 'volatile', function* ({ lobs }, locator, length) {
      yield* lobs.useLocator(kind, locator, (editor) => editor.truncate(length))
      return ''
    }),
    streaming(names.find, [int4Type, plain, int8Type], int8Type, 'volatile', (environment, locator, pattern, start) =>
      find(environment, locator, lobFrom(environment, type, pattern), start),
    ),
    streaming(
      `${kind}getpositionfromlocator`,
      [int4Type, int4Type, int8Type],
      int8Type,
      'volatile',
      function* (environment, locator, sought, start) {
        return yield* find(environment, locator, yield* valueAt(environment, sought), start)
      },
    ),
    contextual(`${kind}tolocator`, [type], int4Type, 'volatile', ({ lobs }: Environment, value) =>
      lobs.createLocator(kind, value),
    ),
    streaming(`${kind}fromlocator`, [int4Type], type, 'volatile', valueAt),
  ]
}

export const LOCATOR_ROUTINES: readonly Routine[] = [...routinesOf(BLOBS), ...routinesOf(CLOBS)]
