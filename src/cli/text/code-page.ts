/** The code page of a file that is not UTF-8, where the file declares it or reads as Western European text. */
import { findEncoding } from '../../sql/bind/copy/options.ts'
import { PieceDecoder } from '../../sql/execute/copy/piece-decoder.ts'
import { quoteInput } from '../../sql/types/input.ts'
import type { InputFile } from './input-file.ts'

export interface CodePage {
  readonly encoding: string
  /** Set when the file does not declare it, since a few words of a neighbouring code page can pass for Western. */
  readonly warning?: string
}

const WESTERN = 'windows-1252'
const DECLARATION = /^SET client_encoding = '(\w+)';/m
/** What the letters and punctuation of UTF-8 look like, byte by byte. A file that has some is damaged or mixed. */
const UTF8_CHARACTER = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]/

const ACCENTED_WORD = /(?<![a-z])[a-z]*[\x80-\uffff][a-z\x80-\uffff]*/gi
/** Other code pages keep letters at these places, so a sign counts as one only where Western text would put it. */
const SIGNS = /[’–—…´·×°\xa0\xad]|^[‘“„«»¿¡€§•©±µ½¼¾]+|[”“«»€™®©ºª]+$|[£¥](?![a-z])|(?<=m)[²³]$/i
const ALPHABETS = {
  French: 'àâæçéèêëîïôœùûü',
  German: 'äöüßé',
  Spanish: 'áéíóúüñ',
  Portuguese: 'áàâãçéêíóôõúü',
  'Italian and Catalan': 'àçèéìíïòóùú',
  'Danish and Norwegian': 'æøåé',
  'Swedish and Finnish': 'åäöéšž',
}
const SPELLINGS = Object.values(ALPHABETS).map((letters) => new RegExp(`^[a-z${letters}]*$`, 'i'))
/** Cyrillic, Greek and East Asian text comes out as such runs. */
const RUN_OF_ACCENTS = /[\x80-\uffff]{3}|^[\x80-\uffff]{2}$/

export async function findCodePage(input: InputFile): Promise<CodePage | undefined> {
  const decoder = new PieceDecoder(WESTERN)
  let isFirst = true
  let example: string | undefined
  for await (const piece of input.read()) {
    const bytes = piece.toString('latin1')
    const declared = isFirst ? findEncoding(DECLARATION.exec(bytes)?.[1] ?? '') : undefined
    if (declared !== undefined) return declared === 'utf-8' ? undefined : { encoding: declared }
    isFirst = false
    const words = decoder.decode(piece).match(ACCENTED_WORD) ?? []
    if (UTF8_CHARACTER.test(bytes) || !words.every(isWestern)) return undefined
    example ??= words[0]
  }
  if (example === undefined) return undefined
  const reading = `this is not UTF-8, so it is read as ${WESTERN}, as in ${quoteInput(example)}`
  return { encoding: WESTERN, warning: `${reading}; if that is wrong, use --encoding` }
}

function isWestern(word: string): boolean {
  return word
    .split(SIGNS)
    .every((part) => !RUN_OF_ACCENTS.test(part) && SPELLINGS.some((spelling) => spelling.test(part)))
}
