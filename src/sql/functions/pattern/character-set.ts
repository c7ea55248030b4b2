/** Sets of code points. In the C collation, classes and case cover ASCII alone. */

export type Range = readonly [first: number, last: number]

export const LAST_CODE_POINT = 0x10ffff

const CLASSES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    alnum: '09AZaz',
    alpha: 'AZaz',
    ascii: '\0\x7f',
    blank: '\t\t  ',
    cntrl: '\0\x1f\x7f\x9f',
    digit: '09',
    graph: '!~',
    lower: 'az',
    print: ' ~',
    punct: '!/:@[`{~',
    space: '\t\r  ',
    upper: 'AZ',
    word: '09AZ__az',
    xdigit: '09AFaf',
  }),
)

export function classNamed(name: string): Range[] | undefined {
  return CLASSES.get(name)
    ?.match(/../gs)
    ?.map((pair) => [pair.charCodeAt(0), pair.charCodeAt(1)])
}

export function complement(ranges: readonly Range[]): Range[] {
  const gaps: Range[] = []
  let next = 0
  for (const [first, last] of ranges.toSorted((left, right) => left[0] - right[0])) {
    if (first > next) gaps.push([next, first - 1])
    next = Math.max(next, last + 1)
  }
  return next > LAST_CODE_POINT ? gaps : [...gaps, [next, LAST_CODE_POINT]]
}

export function withBothCases(ranges: readonly Range[]): Range[] {
  const shifted = (low: number, high: number, shift: number): Range[] =>
    ranges
      .filter(([first, last]) => first <= high && last >= low)
      .map(([first, last]) => [Math.max(first, low) + shift, Math.min(last, high) + shift])
  return [...ranges, ...shifted(0x41, 0x5a, 0x20), ...shifted(0x61, 0x7a, -0x20)]
}

export function contains(ranges: readonly Range[], code: number): boolean {
  return ranges.some(([first, last]) => code >= first && code <= last)
}
