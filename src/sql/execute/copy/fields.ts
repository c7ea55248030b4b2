/** The fields of one row in COPY's text and CSV formats: finding them as they are written, and reading each. */
import { isUtf8 } from 'node:buffer'
import type { CopyOptions } from '../../bind/copy/options.ts'
import { invalidCharacter } from '../../types/input.ts'

export interface FieldSyntax {
  /** The fields with their quotes and escapes, which is how they are compared with the NULL text. */
  split(line: string): string[]
  read(field: string): string
  write(text: string, isForced: boolean): string
}

const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }
const CONTROL_NAMES = new Map(Object.entries(CONTROLS).map(([name, control]) => [control, name]))
const ESCAPE = /((?:\\[0-7]{1,3}|\\x[\da-fA-F]{1,2})+)|\\(.?)/gs

export function fieldSyntaxOf(options: CopyOptions): FieldSyntax {
  return options.isCsv ? csvSyntax(options) : textSyntax(options.delimiter)
}

/** For use inside a pattern, whatever the character. */
function literal(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`
}

export function escapeText(text: string, special: RegExp = /[\\\b\f\n\r\t\v]/g): string {
  return text.replace(special, (character) => `\\${CONTROL_NAMES.get(character) ?? character}`)
}

function textSyntax(delimiter: string): FieldSyntax {
  const special = new RegExp(`[\\\\\\b\\f\\n\\r\\t\\v${literal(delimiter)}]`, 'g')
  return {
    split(line: string): string[] {
      const fields: string[] = []
      let start = 0
      for (let end = line.indexOf(delimiter); end >= 0; end = line.indexOf(delimiter, end + 1)) {
        let backslashes = 0
        while (line[end - backslashes - 1] === '\\') backslashes++
        if (backslashes % 2 === 1) continue
        fields.push(line.slice(start, end))
        start = end + 1
      }
      fields.push(line.slice(start))
      return fields
    },
    read: (field) => (field.includes('\\') ? field.replace(ESCAPE, readEscape) : field),
    write: (text) => (text.search(special) < 0 ? text : escapeText(text, special)),
  }
}

/** Octal and hexadecimal escapes are bytes, several of which may spell one character. */
function readEscape(_match: string, numeric: string | undefined, character: string): string {
  if (numeric === undefined) return CONTROLS[character] ?? character
  const codes = numeric.split('\\').slice(1)
  const bytes = Buffer.from(codes.map((code) => (code[0] === 'x' ? Number(`0${code}`) : Number.parseInt(code, 8))))
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString()
  throw invalidCharacter(`0x${bytes.toString('hex', 0, 8)}`)
}

function csvSyntax({ delimiter, quote, escape: escapeCharacter, nullText }: CopyOptions): FieldSyntax {
  // Unquoted, a lone \. would end the data, and a leading U+FEFF would pass for a byte-order mark.
  const needsQuotes = new RegExp(`[\\r\\n${literal(delimiter)}${literal(quote)}]|^\\\\\\.$|^\\ufeff`)
  const needsEscape = new RegExp(`[${literal(quote)}${literal(escapeCharacter)}]`, 'g')
  const isEscape = (text: string, at: number): boolean =>
    text[at] === escapeCharacter && (text[at + 1] === quote || text[at + 1] === escapeCharacter)
  return {
    split(line: string): string[] {
      const fields: string[] = []
      let start = 0
      let isQuoted = false
      for (let at = 0; at < line.length; at++) {
        if (isQuoted && isEscape(line, at)) at++
        else if (line[at] === quote) isQuoted = !isQuoted
        else if (line[at] === delimiter && !isQuoted) {
          fields.push(line.slice(start, at))
          start = at + 1
        }
      }
      fields.push(line.slice(start))
      return fields
    },
    read(field: string): string {
      if (!field.includes(quote)) return field
      let text = ''
      let start = 0
      let isQuoted = false
      for (let at = 0; at < field.length; at++) {
        const escapes = isQuoted && isEscape(field, at)
        if (!escapes && field[at] !== quote) continue
        text += field.slice(start, at)
        start = at + 1
        if (escapes) at++
        else isQuoted = !isQuoted
      }
      return text + field.slice(start)
    },
    write(text: string, isForced: boolean): string {
      if (!isForced && text !== nullText && !needsQuotes.test(text)) return text
      return quote + text.replace(needsEscape, (character) => escapeCharacter + character) + quote
    },
  }
}
