/**
 * Text files as editors save them. What a file shows for itself (a byte-order mark, UTF-16, its line ends) is
 * followed. A legacy code page cannot be told from its bytes, so it is never guessed: the user names it.
 */
import { isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import { UsageError } from '../errors.ts'
import { lineNumber } from './script.ts'

/** UTF-32 comes first, since its little-endian mark starts with that of UTF-16. */
const MARKS = [
  { hex: 'fffe0000', encoding: 'utf-32le' },
  { hex: '0000feff', encoding: 'utf-32be' },
  { hex: 'efbbbf', encoding: 'utf-8' },
  { hex: 'fffe', encoding: 'utf-16le' },
  { hex: 'feff', encoding: 'utf-16be' },
]

export function decodeText(bytes: Buffer, name: string, declared: string | undefined): string {
  const start = bytes.toString('hex', 0, 4)
  const marked = MARKS.find(({ hex }) => start.startsWith(hex))?.encoding
  if (marked?.startsWith('utf-32')) throw new UsageError(`${name} is UTF-32 text; save it as UTF-8`)
  const fallback = declared === undefined ? 'utf-8' : canonicalEncoding(declared)
  const encoding = marked ?? unmarkedUtf16(bytes) ?? fallback
  const text = decodeStrictly(bytes, encoding)
  if (text !== undefined) return normaliseLineEnds(text)
  const advice = marked
    ? 'though its byte-order mark says so; save the file again'
    : 'so name the encoding of the file, as in --encoding windows-1252'
  throw new UsageError(`${name}:${firstBadLine(bytes, encoding)}: this line is not valid ${encoding}, ${advice}`)
}

function canonicalEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding
  } catch {
    throw new UsageError(`unknown encoding "${label}"; some known ones are windows-1252, iso-8859-2 and shift_jis`)
  }
}

/** SQL holds no NUL and opens with ASCII, so a zero in just one of the first two bytes means UTF-16. */
function unmarkedUtf16([first, second]: Buffer): string | undefined {
  if (first && second === 0) return 'utf-16le'
  return first === 0 && second ? 'utf-16be' : undefined
}

function decodeStrictly(bytes: Buffer, encoding: string): string | undefined {
  if (encoding === 'utf-8') return isUtf8(bytes) ? new TextDecoder().decode(bytes) : undefined
  const decoder = new TextDecoder(encoding, { fatal: true })
  try {
    // Streaming avoids a shortcut in some versions of Node that reads windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch {
    return undefined
  }
}

/** Finds by halving the longest start of the file that decodes. */
function firstBadLine(bytes: Buffer, encoding: string): number {
  let good = ''
  for (let low = 0, high = bytes.length + 1; high - low > 1; ) {
    const middle = Math.floor((low + high) / 2)
    try {
      good = new TextDecoder(encoding, { fatal: true }).decode(bytes.subarray(0, middle), { stream: true })
      low = middle
    } catch {
      high = middle
    }
  }
  const text = normaliseLineEnds(good)
  return lineNumber(text, text.length)
}

/** Where some lines end in a bare line feed, as in a dump, a carriage return may be data and is kept. */
function normaliseLineEnds(text: string): string {
  const content = text.endsWith('\x1a') ? text.slice(0, -1) : text
  if (/(?<!\r)\n/.test(content)) return content
  return content.replaceAll(content.includes('\n') ? '\r\n' : '\r', '\n')
}
