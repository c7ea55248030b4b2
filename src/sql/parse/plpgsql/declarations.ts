/**
 * Finds the DECLARE sections of a body. The parser has no catalog, so it would take an enum for a row and a `%ROWTYPE` for
 * a scalar, and its tree does not say which block a variable belongs to. Whatever is malformed here, it will report.
 */
import { nameOf, type Token, tokensOf } from './tokens.ts'

/** A type as written, and its place in the body. */
export interface WrittenType {
  readonly start: number
  readonly end: number
  readonly text: string
  /** The dotted name before `%TYPE` or `%ROWTYPE`. */
  readonly copies?: { readonly names: readonly string[]; readonly isRow: boolean; readonly isArray: boolean }
}

export interface Typed<T> {
  readonly name: string
  readonly type: T
}

export type Declaration<T = WrittenType> =
  | (Typed<T> & { readonly kind: 'variable' })
  | { readonly kind: 'cursor'; readonly name: string; readonly args: readonly Typed<T>[] }
  | { readonly kind: 'alias'; readonly name: string; readonly target: readonly string[] }

export interface Outline {
  /** One entry for each BEGIN, in order. */
  readonly blocks: readonly (readonly Declaration[])[]
  /** The word after `#variable_conflict`. */
  readonly onConflict: string | undefined
}

const BEFORE_BLOCK = new Set([';', '>', 'then', 'else', 'loop', 'begin'])
const AFTER_TYPE = new Set([':', '=', 'default', 'not', 'collate'])

export function outlineOf(body: string): Outline {
  const tokens = tokensOf(body)
  const blocks: Declaration[][] = []
  let onConflict: string | undefined
  let first = 0
  for (; tokens[first]?.text === '#'; first += 3)
    if (tokens[first + 1]?.word === 'variable_conflict') onConflict = tokens[first + 2]?.word
  for (let at = first; at < tokens.length; at++) {
    const word = tokens[at]?.word
    const startsStatement = at === first || BEFORE_BLOCK.has(tokens[at - 1]?.word ?? '')
    if (!startsStatement || tokens[at]?.depth !== 0 || (word !== 'declare' && word !== 'begin')) continue
    const declarations: Declaration[] = []
    for (; at < tokens.length && tokens[at]?.word !== 'begin'; at++) {
      if (tokens[at]?.word === 'declare') continue
      const start = at
      while (at < tokens.length && tokens[at]?.text !== ';') at++
      declarations.push(...declarationIn(tokens.slice(start, at), body))
    }
    blocks.push(declarations)
  }
  return { blocks, onConflict }
}

function declarationIn([first, ...rest]: readonly Token[], body: string): Declaration[] {
  if (first === undefined || first.text === '<') return []
  const name = nameOf(first)
  if (rest[0]?.word === 'alias') return [{ kind: 'alias', name, target: dottedName(rest.slice(2)) }]
  const keyword = rest.findIndex(({ word }) => word !== 'no' && word !== 'scroll')
  if (rest[keyword]?.word === 'cursor')
    return [{ kind: 'cursor', name, args: cursorArguments(rest, keyword + 1, body) }]
  const start = rest[0]?.word === 'constant' ? 1 : 0
  const end = rest.findIndex(({ word, depth }) => depth === 0 && AFTER_TYPE.has(word))
  const type = typeIn(rest.slice(start, end < 0 ? undefined : end), body)
  return type ? [{ kind: 'variable', name, type }] : []
}

function cursorArguments(tokens: readonly Token[], opening: number, body: string): Typed<WrittenType>[] {
  if (tokens[opening]?.text !== '(') return []
  const lists: Token[][] = [[]]
  for (const token of tokens.slice(opening + 1)) {
    if (token.depth === 0) break
    if (token.depth === 1 && token.text === ',') lists.push([])
    else lists.at(-1)?.push(token)
  }
  return lists.flatMap(([first, ...rest]) => {
    const type = typeIn(rest, body)
    return first && type ? { name: nameOf(first), type } : []
  })
}

function typeIn(tokens: readonly Token[], body: string): WrittenType | undefined {
  const [start, end] = [tokens[0]?.start, tokens.at(-1)?.end]
  if (start === undefined || end === undefined) return undefined
  const written = { start, end, text: body.slice(start, end) }
  const mark = tokens.findIndex(({ text }) => text === '%')
  const keyword = tokens[mark + 1]?.word
  if (mark < 0 || (keyword !== 'type' && keyword !== 'rowtype')) return written
  const names = dottedName(tokens.slice(0, mark))
  return { ...written, copies: { names, isRow: keyword === 'rowtype', isArray: tokens.length > mark + 2 } }
}

function dottedName(tokens: readonly Token[]): string[] {
  return tokens.filter(({ text }) => text !== '.').map(nameOf)
}
