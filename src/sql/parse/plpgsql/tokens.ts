import { skipBlank, tokenEnd } from '../split.ts'

export interface Token {
  /** As written. */
  readonly text: string
  /** In lower case, to compare with a keyword. */
  readonly word: string
  readonly start: number
  readonly end: number
  /** How many brackets are open around it. */
  readonly depth: number
}

/** Words, quoted things and `$1` are whole tokens, and any other character is one of its own. */
export function tokensOf(source: string): Token[] {
  const tokens: Token[] = []
  let depth = 0
  for (let start = skipBlank(source, 0); start < source.length; ) {
    let end = tokenEnd(source, start)
    while (source[start] === '"' && source[end] === '"') end = tokenEnd(source, end)
    while (source[start] === '$' && /\d/.test(source.charAt(end))) end++
    const text = source.slice(start, end)
    if (text === ')' || text === ']') depth--
    tokens.push({ text, word: text.toLowerCase(), start, end, depth })
    if (text === '(' || text === '[') depth++
    start = skipBlank(source, end)
  }
  return tokens
}

export function nameOf({ text }: Token): string {
  if (text.startsWith('"')) return text.slice(1, -1).replaceAll('""', '"')
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())
}

/** The two sides of `target := value`, which may also be written with `=`. */
export function splitAssignment(source: string): [target: string, value: string] {
  const sign = tokensOf(source).find(({ text, depth }) => text === '=' && depth === 0)
  return [source.slice(0, sign?.start).replace(/:$/, ''), source.slice(sign?.end)]
}
