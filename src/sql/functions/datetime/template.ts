/** The templates of `to_char`, `to_date` and `to_timestamp`. */

const NUMERIC_FIELDS =
  'CC DDD DD D FF1 FF2 FF3 FF4 FF5 FF6 HH24 HH12 HH IDDD ID IW IYYY IYY IY I J MI MM MS Q SSSSS SSSS SS US WW W Y,YYY YYYY YYY YY Y'
const OTHER_FIELDS = 'A.D. A.M. AD AM B.C. BC P.M. PM DAY DY MONTH MON RM TZH TZM TZ OF FX'

export const ROMAN_MONTHS: readonly string[] = 'I II III IV V VI VII VIII IX X XI XII'.split(' ')

export interface Field {
  readonly kind: 'field'
  /** In capitals. */
  readonly name: string
  /** The case that the name was written in, which words follow. */
  readonly letters: 'upper' | 'lower' | 'capitalized'
  readonly numeric: boolean
  /** False after `FM` or `TM`. */
  readonly pads: boolean
  readonly ordinal: 'TH' | 'th' | undefined
}

/** Parsing matches spaces and punctuation loosely, unless they were quoted. */
export type TemplatePart = Field | { readonly kind: 'separator' | 'literal'; readonly text: string }

function buildPattern(): RegExp {
  const names = `${OTHER_FIELDS} ${NUMERIC_FIELDS}`.split(' ')
  const spellings = [...names, ...names.map((name) => name.toLowerCase()), 'Day', 'Dy', 'Month', 'Mon']
  const longestFirst = spellings.sort((left, right) => right.length - left.length)
  const field = `(FM|fm|TM|tm)?(${longestFirst.join('|').replaceAll('.', '\\.')})(TH|th|SP)?`
  return new RegExp(`${field}|FM|fm|TM|tm|"((?:\\\\.|[^"])*)"?|\\\\(")|(.)`, 'gsu')
}

const PART = buildPattern()
const NUMERIC: ReadonlySet<string> = new Set(NUMERIC_FIELDS.split(' '))

export function isSeparator(character: string): boolean {
  return /[\s!-/:-@[-`{-~]/.test(character)
}

function partsOf([, prefix, spelling, suffix, quoted, quote, other]: RegExpMatchArray): TemplatePart[] {
  const character = quote ?? other
  if (character !== undefined) return [{ kind: isSeparator(character) ? 'separator' : 'literal', text: character }]
  if (quoted !== undefined) return Array.from(quoted.replace(/\\(.)/gs, '$1'), (text) => ({ kind: 'literal', text }))
  if (spelling === undefined) return []
  const name = spelling.toUpperCase()
  const letters = spelling === name ? 'upper' : spelling === spelling.toLowerCase() ? 'lower' : 'capitalized'
  const ordinal = suffix === 'TH' || suffix === 'th' ? suffix : undefined
  return [{ kind: 'field', name, letters, numeric: NUMERIC.has(name), pads: prefix === undefined, ordinal }]
}

/** A call nearly always uses one template for every row, so it remembers the last. */
export function templateReader(): (template: string) => readonly TemplatePart[] {
  let lastTemplate = ''
  let lastParts: readonly TemplatePart[] = []
  return (template) => {
    if (template !== lastTemplate) lastParts = Array.from(template.matchAll(PART)).flatMap(partsOf)
    lastTemplate = template
    return lastParts
  }
}
