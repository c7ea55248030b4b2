/** The letter case and the trimming of a CLOB, a piece at a time. */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { LobStore } from '../../../store/lob/lob-store.ts'
import { EMPTY_LOB, type Lob } from '../../../store/lob/node.ts'
import { piecesOf, readRange, slice } from '../../../store/lob/rope.ts'
import { lowerCase, upperCase } from '../../types/letter-case.ts'
import { Intake } from '../../types/lob/intake.ts'
import { clobType } from '../../types/lob/lob.ts'
import { textType } from '../../types/text.ts'
import type { Environment } from '../../types/type.ts'
import type { Routine } from '../routine.ts'
import { streaming } from './define.ts'

const WINDOW_LENGTH = 1024

function* mapped({ lobs }: Environment, value: Lob, change: (text: string) => string): Task<Lob> {
  const { store } = lobs
  const draft = lobs.draftOf(EMPTY_LOB)
  const intake = new Intake(store, 'clob')
  for (const piece of piecesOf(store, value)) {
    for (const chunk of intake.take(change(piece.toString()), 'full')) yield* draft.append(chunk)
    if (store.shouldPause()) yield PAUSE
  }
  for (const chunk of intake.end()) yield* draft.append(chunk)
  return draft.value
}

/** How many characters at one end are in the set. */
function* runLength(store: LobStore, value: Lob, set: ReadonlySet<string>, side: 'start' | 'end'): Task<number> {
  for (let passed = 0; passed < value.length; passed += WINDOW_LENGTH) {
    const length = Math.min(WINDOW_LENGTH, value.length - passed)
    const start = side === 'start' ? passed : value.length - passed - length
    const window = [...(yield* readRange(store, value, start, start + length)).toString()]
    const index = (side === 'start' ? window : window.reverse()).findIndex((character) => !set.has(character))
    if (index >= 0) return passed + index
    if (store.shouldPause()) yield PAUSE
  }
  return value.length
}

/** The result shares its chunks with the value. */
function* trimmed({ lobs: { store } }: Environment, name: string, value: Lob, characters: string): Task<Lob> {
  const set = new Set(characters)
  const start = name === 'rtrim' ? 0 : yield* runLength(store, value, set, 'start')
  const cut = name === 'ltrim' || start === value.length ? 0 : yield* runLength(store, value, set, 'end')
  return slice(store, value, start, value.length - cut)
}

export const CLOB_TEXT_ROUTINES: readonly Routine[] = [
  streaming('lower', [clobType], clobType, 'immutable', (environment, value) => mapped(environment, value, lowerCase)),
  streaming('upper', [clobType], clobType, 'immutable', (environment, value) => mapped(environment, value, upperCase)),
  ...['ltrim', 'rtrim', 'btrim'].flatMap((name) => [
    streaming(name, [clobType], clobType, 'immutable', (environment, value) => trimmed(environment, name, value, ' ')),
    streaming(name, [clobType, textType], clobType, 'immutable', (environment, value, characters) =>
      trimmed(environment, name, value, characters),
    ),
  ]),
]
