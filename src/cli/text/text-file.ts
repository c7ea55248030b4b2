/**
 * Text files as editors and spreadsheets save them. What a file shows for itself (a byte-order mark, UTF-16, its line
 * ends) is followed. Where its code page is in doubt, the user names it.
 */
import { TextDecoder } from 'node:util'
import { PieceDecoder } from '../../sql/execute/copy/piece-decoder.ts'
import { UsageError } from '../errors.ts'
import { type Io, writeLines } from '../io.ts'
import { printable } from '../output/display.ts'
import { findCodePage } from './code-page.ts'
import { headOf, type InputFile, openInput } from './input-file.ts'
import { describeFormat, SIGNATURE_BYTES } from './other-formats.ts'

export interface TextFile extends AsyncDisposable {
  readonly name: string
  readonly lineCount: number
  /** What ends its lines: CRLF or CR if every line ends so, and otherwise LF. */
  readonly lineEnd: string
  /** Its first few thousand characters, as `pieces` gives them. */
  readonly opening: string
  /** From the start, each time, with LF in place of `lineEnd`. */
  pieces(): AsyncGenerator<string, void>
  /** Likewise, with every line end as it is written. */
  verbatimPieces(): AsyncGenerator<string, void>
}

interface Survey {
  readonly encoding: string
  readonly lineEnd: string
  readonly lineCount: number
  readonly opening: string
}

const OPENING_CHARACTERS = 4096
const MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' }

/** Reads the whole file once, so that a garbled one is refused before anything is done with it. */
export async function openText(path: string, declared: string | undefined, io: Io): Promise<TextFile> {
  const fallback = declared === undefined ? undefined : canonicalEncoding(declared)
  const input = await openInput(path, io)
  try {
    const head = await textHeadOf(input)
    const marked = Object.entries(MARKS).find(([mark]) => head.startsWith(mark))?.[1]
    const known = marked ?? unmarkedUtf16(head) ?? fallback
    const { encoding, lineEnd, lineCount, opening } = await (known === undefined
      ? surveyUnknown(input, io)
      : survey(input, known, marked !== undefined))
    const verbatimPieces = (): AsyncGenerator<string, void> => decode(input, new PieceDecoder(encoding))
    const withLineFeeds = (text: string): string => (lineEnd === '\n' ? text : text.replaceAll(lineEnd, '\n'))
    return {
      name: input.name,
      lineCount,
      lineEnd,
      opening: withLineFeeds(opening),
      verbatimPieces,
      async *pieces(): AsyncGenerator<string, void> {
        for await (const text of verbatimPieces()) yield withLineFeeds(text)
      },
      [Symbol.asyncDispose]: async () => input[Symbol.asyncDispose](),
    }
  } catch (error) {
    await input[Symbol.asyncDispose]()
    throw error
  }
}

function canonicalEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding
  } catch {
    throw new UsageError(`unknown encoding "${label}"; some known ones are windows-1252, iso-8859-2 and shift_jis`)
  }
}

/** The first bytes, in hex, of a file that is not in some other format. */
async function textHeadOf(input: InputFile): Promise<string> {
  const head = await headOf(input, SIGNATURE_BYTES)
  const advice = describeFormat(head)
  if (advice !== undefined) throw new UsageError(`${input.name} ${advice}`)
  return head.toString('hex')
}

/** Text holds no NUL and nearly always opens with ASCII, so a zero in just one of the first two bytes means UTF-16. */
function unmarkedUtf16(head: string): string | undefined {
  if (/^(?!00)..00/.test(head)) return 'utf-16le'
  return /^00(?!00)../.test(head) ? 'utf-16be' : undefined
}

/** Leaves out a byte-order mark and a closing Ctrl-Z, and never cuts a CRLF in two. */
async function* decode(input: InputFile, decoder: PieceDecoder): AsyncGenerator<string, void> {
  let held = ''
  let isFirst = true
  for await (const piece of input.read()) {
    let text = held + decoder.decode(piece)
    if (text === '') continue
    if (isFirst && text.startsWith('\ufeff')) text = text.slice(1)
    isFirst = false
    held = text.endsWith('\r') || text.endsWith('\x1a') ? text.slice(-1) : ''
    yield text.slice(0, text.length - held.length)
  }
  yield held.replace('\x1a', '') + decoder.decode(undefined)
}

async function surveyUnknown(input: InputFile, io: Io): Promise<Survey> {
  try {
    return await survey(input, 'utf-8', false)
  } catch (error) {
    const codePage = error instanceof UsageError ? await findCodePage(input) : undefined
    if (codePage === undefined) throw error
    const result = await survey(input, codePage.encoding, false)
    if (codePage.warning) await writeLines(io.stderr, [printable(`${input.name}: WARNING: ${codePage.warning}`)])
    return result
  }
}

/** Where some lines end in a bare line feed, as in a dump, a carriage return may be data and is kept. */
async function survey(input: InputFile, encoding: string, isMarked: boolean): Promise<Survey> {
  const decoder = new PieceDecoder(encoding)
  let lineFeeds = 0
  let returns = 0
  let column = 1
  let hasBareLineFeed = false
  let opening = ''
  for await (const piece of decode(input, decoder)) {
    opening += piece.slice(0, OPENING_CHARACTERS - opening.length)
    const fault = piece.indexOf('\0')
    const text = fault < 0 ? piece : piece.slice(0, fault)
    const lastEnd = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'))
    column = lastEnd < 0 ? column + text.length : text.length - lastEnd
    lineFeeds += occurrences(text, '\n')
    returns += occurrences(text, '\r')
    hasBareLineFeed ||= /(?<!\r)\n/.test(text)
    if (fault < 0) continue
    const place = `${input.name}:${(lineFeeds || returns) + 1}:${column}`
    if (!decoder.hasFailed) throw new UsageError(`${place}: this line holds a NUL, which text cannot`)
    const advice = isMarked
      ? 'though its byte-order mark says so; save the file again'
      : 'so name the encoding of the file, as in --encoding windows-1252'
    throw new UsageError(`${place}: this line is not valid ${encoding}, ${advice}`)
  }
  return {
    encoding,
    opening,
    lineEnd: hasBareLineFeed ? '\n' : lineFeeds > 0 ? '\r\n' : '\r',
    lineCount: (lineFeeds || returns) + 1,
  }
}

export function occurrences(text: string, character: string): number {
  let count = 0
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++
  return count
}
