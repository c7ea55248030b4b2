/** The options of COPY, with PostgreSQL's defaults and its rules for which go together. */
import type { DefElem, Node } from 'libpg-query'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { isKind, namesOf, nodesOf } from '../nodes.ts'

export type ColumnChoice = readonly string[] | 'all'

export interface CopyOptions {
  readonly isCsv: boolean
  readonly delimiter: string
  readonly nullText: string
  /** The field that stands for a column's default. */
  readonly defaultText: string | undefined
  readonly header: boolean | 'match'
  readonly quote: string
  readonly escape: string
  readonly forceQuote: ColumnChoice
  readonly forceNotNull: ColumnChoice
  readonly forceNull: ColumnChoice
  /** As `TextDecoder` names it, except that `latin1` is truly that. */
  readonly encoding: string
  /** ON_ERROR ignore: a row with a value that its type refuses is left out. */
  readonly skipsBadRows: boolean
}

const CSV_ONLY = ['quote', 'escape', 'force_quote', 'force_not_null', 'force_null']
const FROM_ONLY = ['default', 'force_not_null', 'force_null', 'freeze', 'on_error']
const KNOWN = ['format', 'delimiter', 'null', 'header', 'encoding', ...CSV_ONLY, ...FROM_ONLY]
const ABSENT = ['reject_limit', 'log_verbosity']

const ENCODINGS: readonly (readonly [RegExp, string])[] = [
  [/^(?:utf8|unicode|sqlascii)$/, 'utf-8'],
  [/^(?:latin1|iso88591)$/, 'latin1'],
  [/^latin([2-4])$/, 'iso-8859-$1'],
  [/^latin9$/, 'iso-8859-15'],
  [/^iso8859([2-8]|15)$/, 'iso-8859-$1'],
  [/^win(?:dows)?(874|125[0-8])$/, 'windows-$1'],
  [/^(koi8|euc)([ru]|jp|kr)$/, '$1-$2'],
  [/^(?:sjis|shiftjis)$/, 'shift_jis'],
  [/^(gbk|gb18030|big5)$/, '$1'],
]

type Given = ReadonlyMap<string, DefElem>

export function bindCopyOptions(nodes: readonly Node[] | undefined, isFrom: boolean): CopyOptions {
  const given = optionsByName(nodes)
  const format = textOf(given, 'format') ?? 'text'
  if (format === 'binary') throw unsupported('COPY in binary format')
  if (format !== 'text' && format !== 'csv') throw invalid(`COPY format "${format}" not recognized`)
  const isCsv = format === 'csv'
  checkPlacement(given, isCsv, isFrom)
  // Rows here never need freezing, so FREEZE asks for nothing.
  if (given.has('freeze')) booleanOf(textOf(given, 'freeze', 'true'), 'freeze requires a Boolean value')
  const quote = characterOf(given, 'quote') ?? '"'
  return checked({
    isCsv,
    delimiter: characterOf(given, 'delimiter') ?? (isCsv ? ',' : '\t'),
    nullText: textOf(given, 'null') ?? (isCsv ? '' : '\\N'),
    defaultText: textOf(given, 'default'),
    header: headerOf(given, isFrom),
    quote,
    escape: characterOf(given, 'escape') ?? quote,
    forceQuote: columnsOf(given, 'force_quote'),
    forceNotNull: columnsOf(given, 'force_not_null'),
    forceNull: columnsOf(given, 'force_null'),
    encoding: encodingOf(textOf(given, 'encoding') ?? 'utf8', isFrom),
    skipsBadRows: skipsBadRows(textOf(given, 'on_error') ?? 'stop'),
  })
}

function invalid(message: string): Error {
  return sqlError('invalid_parameter_value', message)
}

function optionsByName(nodes: readonly Node[] | undefined): Given {
  const given = new Map<string, DefElem>()
  for (const option of nodesOf(nodes, 'DefElem')) {
    const name = option.defname ?? ''
    if (ABSENT.includes(name)) throw unsupported(`the COPY option ${name.toUpperCase()}`)
    if (!KNOWN.includes(name)) throw sqlError('syntax_error', `option "${name}" not recognized`)
    if (given.has(name)) throw sqlError('syntax_error', 'conflicting or redundant options')
    given.set(name, option)
  }
  return given
}

function checkPlacement(given: Given, isCsv: boolean, isFrom: boolean): void {
  for (const name of given.keys()) {
    const option = `COPY ${name.toUpperCase()}`
    if (!isCsv && CSV_ONLY.includes(name)) throw sqlError('feature_not_supported', `${option} requires CSV mode`)
    if (isFrom ? name === 'force_quote' : FROM_ONLY.includes(name)) {
      throw sqlError('feature_not_supported', `${option} cannot be used with COPY ${isFrom ? 'FROM' : 'TO'}`)
    }
  }
}

/** `bare` is the meaning of the option's name alone. */
function textOf(given: Given, name: string, bare?: string): string | undefined {
  if (!given.has(name)) return undefined
  const arg = given.get(name)?.arg
  if (isKind(arg, 'String')) return arg.String.sval ?? ''
  if (isKind(arg, 'Integer')) return String(arg.Integer.ival ?? 0)
  if (isKind(arg, 'Boolean')) return String(arg.Boolean.boolval ?? false)
  if (arg === undefined && bare !== undefined) return bare
  throw sqlError('syntax_error', `${name} requires a parameter`)
}

function characterOf(given: Given, name: string): string | undefined {
  const text = textOf(given, name)
  if (text === undefined || Buffer.byteLength(text) === 1) return text
  throw sqlError('feature_not_supported', `COPY ${name} must be a single one-byte character`)
}

function booleanOf(text: string | undefined, complaint: string): boolean {
  if (/^(true|on|1)$/i.test(text ?? '')) return true
  if (/^(false|off|0)$/i.test(text ?? '')) return false
  throw sqlError('syntax_error', complaint)
}

function headerOf(given: Given, isFrom: boolean): CopyOptions['header'] {
  const text = textOf(given, 'header', 'true') ?? 'false'
  if (text.toLowerCase() !== 'match') return booleanOf(text, 'header requires a Boolean value or "match"')
  if (isFrom) return 'match'
  throw sqlError('feature_not_supported', 'cannot use "match" with HEADER in COPY TO')
}

function columnsOf(given: Given, name: string): ColumnChoice {
  if (!given.has(name)) return []
  const arg = given.get(name)?.arg
  if (isKind(arg, 'A_Star')) return 'all'
  if (isKind(arg, 'List')) return namesOf(arg.List.items)
  throw invalid(`argument to option "${name}" must be a list of column names`)
}

/** From PostgreSQL's name for it. */
export function findEncoding(name: string): string | undefined {
  const plain = name.toLowerCase().replace(/[^a-z\d]/g, '')
  const known = ENCODINGS.find(([pattern]) => pattern.test(plain))
  return known && plain.replace(...known)
}

function encodingOf(name: string, isFrom: boolean): string {
  const encoding = findEncoding(name)
  if (encoding === undefined) throw unsupported(`the encoding "${name}"`)
  if (isFrom || encoding === 'utf-8') return encoding
  throw unsupported(`COPY TO in the encoding "${name}"`)
}

function skipsBadRows(action: string): boolean {
  if (!/^(stop|ignore)$/i.test(action)) throw invalid(`COPY ON_ERROR "${action}" not recognized`)
  return action.toLowerCase() === 'ignore'
}

/** Refuses the choices under which a line could be read in two ways. */
function checked(options: CopyOptions): CopyOptions {
  const { isCsv, delimiter, quote, nullText, defaultText } = options
  if (/[\r\n]/.test(delimiter)) throw invalid('COPY delimiter cannot be newline or carriage return')
  if (!isCsv && /[\\.a-z\d]/.test(delimiter)) throw invalid(`COPY delimiter cannot be "${delimiter}"`)
  if (isCsv && delimiter === quote) throw invalid('COPY delimiter and quote must be different')
  if (nullText === defaultText) throw invalid('NULL specification and DEFAULT specification cannot be the same')
  for (const [name, text] of Object.entries({ NULL: nullText, DEFAULT: defaultText ?? '' })) {
    if (/[\r\n]/.test(text)) throw invalid(`COPY ${name} representation cannot use newline or carriage return`)
    if (text.includes(delimiter)) throw invalid(`COPY delimiter must not appear in the ${name} specification`)
    if (isCsv && text.includes(quote)) throw invalid(`CSV quote character must not appear in the ${name} specification`)
  }
  return options
}
