/** The units of time, under every name that intervals, `extract` and `date_trunc` accept. */

const SPELLINGS = [
  ['microsecond', 'us usec usecs usecond useconds microsecon microsecond microseconds'],
  ['millisecond', 'ms msec msecs msecond mseconds millisecon millisecond milliseconds'],
  ['second', 's sec secs second seconds'],
  ['minute', 'm min mins minute minutes'],
  ['hour', 'h hr hrs hour hours'],
  ['day', 'd day days'],
  ['week', 'w week weeks'],
  ['month', 'mon mons month months'],
  ['quarter', 'qtr quarter'],
  ['year', 'y yr yrs year years'],
  ['decade', 'dec decs decade decades'],
  ['century', 'c cent century centuries'],
  ['millennium', 'mil mils millennium millenniums millennia'],
] as const

export type Unit = (typeof SPELLINGS)[number][0]

const UNIT_BY_NAME: ReadonlyMap<string, Unit> = new Map(
  SPELLINGS.flatMap(([unit, names]) => names.split(' ').map((name) => [name, unit] as const)),
)

export function findUnit(lowerCaseName: string): Unit | undefined {
  return UNIT_BY_NAME.get(lowerCaseName)
}

export const MICROS_PER_UNIT: Partial<Record<Unit, number>> = {
  microsecond: 1,
  millisecond: 1000,
  second: 1_000_000,
  minute: 60_000_000,
  hour: 3_600_000_000,
}

export const YEARS_PER_UNIT: Partial<Record<Unit, number>> = { year: 1, decade: 10, century: 100, millennium: 1000 }
