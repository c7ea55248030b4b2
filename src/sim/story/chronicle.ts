/** A failed run in order of time, cut down to its faults and what surrounds them, its notes, its calls to hosts and its end. */
import { CONDITIONS } from '../../context/conditions.ts'
import type { TraceEvent } from '../trace.ts'
import type { TransactionRecord } from './records.ts'
import { wordsOf } from './suspects.ts'
import { NO_TIME, oneLine, timeText } from './text.ts'

const LINES_BEFORE_FAULT = 4
const LINES_AFTER_FAULT = 10
const LINES_AT_END = 5
const MAX_LINES = 40
const MAX_NOTES = 20
const MAX_HOST_LINES = 16
const MAX_VALUE_LINES = 3

const MARKS: Partial<Record<TraceEvent['kind'], string>> = { fault: '!!', error: '->', call: '<=', answer: '=>' }

interface Line {
  readonly event: TraceEvent
  readonly who: string
}

export function chronicle(
  events: readonly TraceEvent[],
  transactions: readonly TransactionRecord[],
  message: string,
): string[] {
  const lines = linesOf(
    events,
    new Set(transactions.filter(isIdlePoll).flatMap(({ statements }) => statements.map(({ event }) => event))),
  )
  const indexesOf = (accepts: (line: Line) => boolean): number[] =>
    lines.flatMap((line, index) => (accepts(line) ? [index] : []))
  const shown = new Set<number>()
  const show = (from: number, to: number): void => {
    for (let index = Math.max(0, from); index <= Math.min(to, lines.length - 1); index++) shown.add(index)
  }
  const faults = indexesOf(({ event }) => event.kind === 'fault')
  show(lines.length - (faults.length === 0 ? LINES_AFTER_FAULT : LINES_AT_END), lines.length)
  // The last faults are the likeliest to matter.
  for (const index of faults.reverse())
    if (shown.size < MAX_LINES) show(index - LINES_BEFORE_FAULT, index + LINES_AFTER_FAULT)
  const notes = indexesOf(({ event }) => event.kind === 'note' && event.from !== undefined)
  const hostLines = indexesOf(
    ({ event: { kind, lane } }) => (kind === 'call' || kind === 'answer') && !/^(service|client) \d/.test(lane),
  )
  for (const index of [
    ...mostTelling(notes, lines, message, MAX_NOTES),
    ...mostTelling(hostLines, lines, message, MAX_HOST_LINES),
  ])
    shown.add(index)
  const width = Math.max(9, ...[...shown].map((index) => lines[index]?.who.length ?? 0))
  return lines.flatMap((line, index) => {
    if (shown.has(index)) return format(line, width)
    return shown.has(index + 1) ? ['…'.padStart(10)] : []
  })
}

/** A service that looked for work and found none. */
function isIdlePoll({ who, outcome, statements }: TransactionRecord): boolean {
  const isEmpty = statements.every(
    ({ hasRows, writes, error }) => !hasRows && writes.length === 0 && error === undefined,
  )
  return who.startsWith('service') && outcome === 'ended' && isEmpty
}

/** Of too many, those that share the rarest words with the failure's message, and then the latest. */
function mostTelling(indexes: number[], lines: readonly Line[], message: string, limit: number): number[] {
  if (indexes.length <= limit) return indexes
  const texts = indexes.map((index) =>
    wordsOf([lines[index]?.event.text, ...(lines[index]?.event.values ?? [])].join(' ')),
  )
  const weights = [...wordsOf(message)].map((word) => ({
    word,
    weight: 1 / texts.filter((words) => words.has(word)).length,
  }))
  const scoreAt = (place: number): number =>
    weights.reduce((sum, { word, weight }) => sum + (texts[place]?.has(word) ? weight : 0), 0)
  const ranked = indexes.map((index, place) => ({ index, score: scoreAt(place) }))
  ranked.sort((left, right) => right.score - left.score || right.index - left.index)
  return ranked.slice(0, limit / 2).map(({ index }) => index)
}

/** Each under the name of the client or service that it was done for. */
function linesOf(events: readonly TraceEvent[], omitted: ReadonlySet<TraceEvent>): Line[] {
  const callers = new Map<string, string | undefined>()
  const lines: Line[] = []
  for (const event of events) {
    const { kind, lane, text, context, from } = event
    if (kind === 'push' && context === 'session') callers.delete(lane)
    if (kind === 'message' && text === 'request') callers.set(lane, from)
    const who = callers.get(lane) ?? lane
    const isStatement = kind === 'push' && context === 'statement' && who !== 'database' && !omitted.has(event)
    // That a closed session refuses what comes next is no news.
    if (kind === 'error' && text.startsWith(CONDITIONS.connection_does_not_exist.code)) continue
    if (isStatement || kind === 'note' || kind in MARKS) lines.push({ event, who })
  }
  return lines
}

function format({ event: { timeMs, kind, text, from, values = [] }, who }: Line, width: number): string[] {
  const start = `${timeText(timeMs)}  ${who.padEnd(width)} ${MARKS[kind] ?? '  '} `
  if (kind === 'call') return [start + oneLine([text, `from ${from}`, ...values].join(' '))]
  if (kind === 'answer') return [start + oneLine([text, ...values].join(' '))]
  const details = values.length > MAX_VALUE_LINES + 1 ? [...values.slice(0, MAX_VALUE_LINES), '…'] : values
  return [start + oneLine(text), ...details.map((detail) => `${NO_TIME.padEnd(start.length)}  ${oneLine(detail)}`)]
}
