/** A failed run in a few lines: its faults, the statements around them, and how it ended. */
import { CONDITIONS } from '../context/conditions.ts'
import type { TraceEvent } from './trace.ts'

const LINES_BEFORE_FAULT = 4
const LINES_AFTER_FAULT = 12
const LINES_AT_END = 5
const MAX_LINES = 45
const MAX_TEXT_LENGTH = 110

interface Line {
  readonly event: TraceEvent
  readonly who: string
}

export function storyLines(events: readonly TraceEvent[]): string[] {
  const lines = linesOf(events)
  const shown = new Set<number>()
  const show = (from: number, to: number): void => {
    for (let index = Math.max(0, from); index <= Math.min(to, lines.length - 1); index++) shown.add(index)
  }
  show(lines.length - LINES_AT_END, lines.length)
  const faults = lines.flatMap(({ event }, index) => (event.kind === 'fault' ? [index] : []))
  // The last faults are the likeliest to matter.
  for (const index of faults.reverse())
    if (shown.size < MAX_LINES) show(index - LINES_BEFORE_FAULT, index + LINES_AFTER_FAULT)
  if (faults.length === 0) show(lines.length - LINES_AFTER_FAULT, lines.length)
  return lines.flatMap((line, index) => {
    if (shown.has(index)) return [format(line)]
    return shown.has(index + 1) ? [`${'…'.padStart(10)}`] : []
  })
}

/** Each under the name of the client that it was done for, where that is known. */
function linesOf(events: readonly TraceEvent[]): Line[] {
  const callers = new Map<string, string | undefined>()
  const lines: Line[] = []
  for (const event of events) {
    const { kind, lane, text, context, from } = event
    if (kind === 'push' && context === 'session') callers.delete(lane)
    if (kind === 'message' && text === 'request') callers.set(lane, from)
    const who = callers.get(lane) ?? lane
    const isStatement =
      kind === 'push' && context === 'statement' && (callers.has(lane) ? callers.get(lane) : lane) !== undefined
    // That a closed session refuses what comes next is no news.
    if (kind === 'error' && text.startsWith(CONDITIONS.connection_does_not_exist.code)) continue
    if (isStatement || kind === 'fault' || kind === 'error' || kind === 'note') lines.push({ event, who })
  }
  return lines
}

function format({ event: { timeMs, kind, text }, who }: Line): string {
  const oneLine = text.replace(/\s+/g, ' ').replace(/\p{Cc}/gu, '�')
  const brief = oneLine.length > MAX_TEXT_LENGTH ? `${oneLine.slice(0, MAX_TEXT_LENGTH).toWellFormed()}…` : oneLine
  const mark = kind === 'fault' ? '!!' : kind === 'error' ? '->' : '  '
  return `${timeMs.toFixed(2).padStart(10)} ms  ${who.padEnd(9)} ${mark} ${brief}`
}
