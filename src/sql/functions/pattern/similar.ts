/** SIMILAR TO, by translation into a regular expression. */
import { sqlError } from '../../../context/sql-error.ts'
import { countCodePoints } from '../../types/code-points.ts'
import { checkPatternLength, invalidEscapeString } from './like.ts'

const TRANSLATIONS: ReadonlyMap<string, string> = new Map([
  ['%', '.*'],
  ['_', '.'],
  ['(', '(?:'],
  ...Array.from('\\.^$', (character): [string, string] => [character, `\\${character}`]),
])

/** Escaped double quotes mark the part that `substring` returns; what precedes it matches as little as it can. */
const MARKERS = ['){1,1}?(', '){1,1}(?:']

export function similarToRegex(pattern: string, escapeCharacter = '\\'): string {
  checkPatternLength(pattern)
  if (countCodePoints(escapeCharacter) > 1) throw invalidEscapeString()
  const markers = [...MARKERS]
  let result = ''
  let escaped = false
  let bracketDepth = 0
  /** Just after `[` or `[^`, a `]` is a member. */
  let opening = ''
  for (const character of pattern) {
    if (escaped) {
      result += character === '"' && bracketDepth === 0 ? (markers.shift() ?? tooManyMarkers()) : `\\${character}`
      escaped = false
      opening = ''
    } else if (character === escapeCharacter) escaped = true
    else if (bracketDepth > 0) {
      result += character === '\\' ? '\\\\' : character
      if (character === '[') bracketDepth++
      else if (character === ']' && opening === '') bracketDepth--
      opening = opening === '[' && character === '^' ? '[^' : ''
    } else {
      result += TRANSLATIONS.get(character) ?? character
      if (character === '[') [bracketDepth, opening] = [1, '[']
    }
  }
  return `^(?:${result})$`
}

function tooManyMarkers(): never {
  const message = 'SQL regular expression may not contain more than two escape-double-quote separators'
  throw sqlError('invalid_use_of_escape_character', message)
}
