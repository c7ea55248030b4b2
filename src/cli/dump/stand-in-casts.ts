/** A function's body is text, so a cast to a large object has to be found in it. */
import { skipBlank, tokenEnd } from '../../sql/parse/split.ts'
import { LOB_STAND_INS } from './definitions.ts'

const LOB_TYPE = /[bc]lob(?![\w$.\x80-\uffff])(?:\s*\(\s*\d+\s*\))?/iy

/** The statement with PostgreSQL's types in its casts to BLOB and CLOB. */
export function withStandInCasts(statement: string): string {
  const isCastOpen: boolean[] = []
  let result = ''
  let copied = 0
  let previous = ''
  for (let at = skipBlank(statement, 0); at < statement.length; at = skipBlank(statement, tokenEnd(statement, at))) {
    const token = statement.slice(at, tokenEnd(statement, at)).toLowerCase()
    if (token === '(') isCastOpen.push(previous === 'cast')
    if (token === ')') isCastOpen.pop()
    LOB_TYPE.lastIndex = at
    const isType = previous === ':' ? statement.startsWith('::', at - 2) : previous === 'as' && isCastOpen.at(-1)
    if (isType && LOB_TYPE.test(statement)) {
      result += statement.slice(copied, at) + LOB_STAND_INS[token]
      copied = LOB_TYPE.lastIndex
    }
    previous = token
  }
  return result + statement.slice(copied)
}
