/** `JSON.parse` for a document so large that one call would hold the event loop. It is given a stretch of children at a time. */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Environment } from '../type.ts'
import type { JsonParser } from './javascript.ts'
import { COMMA, endOfString, endOfValue, isClosing, isOpening, OPEN_ARRAY, skipSpace, stringAt } from './valid-text.ts'

/** About two milliseconds of parsing. */
export const STEP_LENGTH = 128 * 1024

interface Parsed {
  readonly value: unknown
  readonly end: number
}

/** `text` is valid. */
export function* parseInSteps(
  text: string,
  parse: JsonParser,
  environment: Pick<Environment, 'shouldPause'>,
): Task<unknown> {
  const start = skipSpace(text, 0)
  return isOpening(text.charCodeAt(start))
    ? (yield* parseContainer(text, start, parse, environment)).value
    : parse(text)
}

function* parseContainer(
  text: string,
  start: number,
  parse: JsonParser,
  environment: Pick<Environment, 'shouldPause'>,
): Task<Parsed> {
  const isArray = text.charCodeAt(start) === OPEN_ARRAY
  const container = new Container(isArray)
  let at = skipSpace(text, start + 1)
  let [stretchStart, stretchEnd] = [at, at]
  while (!isClosing(text.charCodeAt(at))) {
    const childStart = at
    const keyEnd = isArray ? at : endOfString(text, at)
    const valueStart = isArray ? at : skipSpace(text, skipSpace(text, keyEnd) + 1)
    let end = endOfValue(text, valueStart, valueStart + STEP_LENGTH)
    const isLong = end - valueStart >= STEP_LENGTH && isOpening(text.charCodeAt(valueStart))
    if (!isLong) stretchEnd = end
    const endsStretch = isLong || stretchEnd - stretchStart >= STEP_LENGTH
    if (endsStretch) {
      container.addStretch(text.slice(stretchStart, stretchEnd), parse)
      if (environment.shouldPause()) yield PAUSE
    }
    if (isLong) {
      const child = yield* parseContainer(text, valueStart, parse, environment)
      container.add(isArray ? '' : stringAt(text, childStart, keyEnd), child.value)
      end = child.end
    }
    at = skipSpace(text, end)
    if (text.charCodeAt(at) === COMMA) at = skipSpace(text, at + 1)
    if (endsStretch) stretchStart = stretchEnd = at
  }
  container.addStretch(text.slice(stretchStart, stretchEnd), parse)
  return { value: container.value, end: at + 1 }
}

class Container {
  readonly value: unknown[] | Record<string, unknown>

  constructor(isArray: boolean) {
    this.value = isArray ? [] : {}
  }

  addStretch(children: string, parse: JsonParser): void {
    const { value } = this
    const parsed = parse(Array.isArray(value) ? `[${children}]` : `{${children}}`)
    if (Array.isArray(value) && Array.isArray(parsed)) for (const element of parsed) value.push(element)
    else for (const [key, member] of Object.entries(parsed ?? {})) this.add(key, member)
  }

  add(key: string, child: unknown): void {
    const { value } = this
    if (Array.isArray(value)) value.push(child)
    // Assigning to a name that objects inherit could call a setter, as `__proto__` has.
    else if (key in value)
      Object.defineProperty(value, key, { value: child, writable: true, enumerable: true, configurable: true })
    else value[key] = child
  }
}
