/**
 * Turns a trace into shapes. Events go from left to right in their order, each with the room that its
 * label needs: on a true time scale, a statement would be a speck beside a sync, and a sync beside a timeout.
 */
import { CONDITIONS } from '../../context/conditions.ts'
import type { TraceEvent } from '../trace.ts'

const CLOSED = CONDITIONS.connection_does_not_exist.code
const CHARACTER_PX = 6.7
const TICK_EVERY_PX = 160
const LANE_ORDER = [/^prepare$/, /^setup$/, /^client \d/, /^service \d/, /^check$/, /^actor \d/]
const ENGINE_LANES: readonly string[] = ['locks', 'storage', 'disk', 'database']

export interface Bar {
  readonly kind: string
  readonly row: number
  readonly left: number
  right: number | undefined
  readonly text: string
  readonly values: string[]
  /** For a request, who made it. */
  readonly from: string | undefined
  readonly startMs: number
  endMs: number | undefined
  /** The error that unwound it. */
  error: string | undefined
}

export interface Lane {
  readonly name: string
  readonly bars: Bar[]
  /** Begun and not yet ended, outermost first. */
  readonly open: Bar[]
  rows: number
}

/** A message, or a fault, which comes from nowhere. */
export interface Mark {
  readonly left: number
  readonly event: TraceEvent
}

export interface Layout {
  readonly lanes: readonly Lane[]
  readonly messages: readonly Mark[]
  readonly faults: readonly Mark[]
  readonly ticks: readonly Mark[]
  readonly width: number
}

export function layOut(events: readonly TraceEvent[]): Layout {
  const lanes = new Map<string, Lane>()
  const messages: Mark[] = []
  const faults: Mark[] = []
  const ticks: Mark[] = []
  let left = 12
  for (const event of events) {
    const lane = lanes.get(event.lane) ?? { name: event.lane, bars: [], open: [], rows: 1 }
    lanes.set(lane.name, lane)
    if (left >= (ticks.at(-1)?.left ?? -TICK_EVERY_PX) + TICK_EVERY_PX) ticks.push({ left, event })
    if (event.kind === 'message' || event.kind === 'call') messages.push({ left, event })
    if (event.kind === 'fault') faults.push({ left, event })
    left += place(event, lane, left)
  }
  return { lanes: [...lanes.values()].sort(inLaneOrder), messages, faults, ticks, width: left + 300 }
}

/** Returns the room that the event takes. */
function place(event: TraceEvent, lane: Lane, left: number): number {
  const { kind, text, context, timeMs, from, values = [] } = event
  const isScenario = !lane.name.startsWith('actor ') && !ENGINE_LANES.includes(lane.name)
  const begin = (barKind: string, barText: string): Bar => {
    // Contexts nest, but requests overlap as they like.
    const free = [...lane.open.keys(), lane.open.length].find((each) => lane.open.every((bar) => bar.row !== each))
    const row = isScenario ? (free ?? 0) : (lane.open.at(-1)?.row ?? -1) + 1
    const bar = {
      kind: barKind,
      row,
      left,
      right: undefined,
      text: barText,
      values: [...values],
      from,
      startMs: timeMs,
      endMs: undefined,
      error: undefined,
    }
    lane.bars.push(bar)
    lane.rows = Math.max(lane.rows, row + 1)
    return bar
  }
  const end = (barKind: string, error?: string): void => {
    const index = lane.open.findLastIndex((bar) => bar.kind === barKind)
    for (const bar of index < 0 ? [] : lane.open.splice(index, 1))
      Object.assign(bar, { right: left + 3, endMs: timeMs, error })
  }
  const label = (barText: string, maxCharacters: number): number => {
    const width = roomFor(barText, maxCharacters)
    begin(kind, barText).right = left + width - 2
    return width
  }
  if (isScenario && from === undefined && (kind === 'note' || kind === 'error')) {
    if (text === 'starts') lane.open.push(begin('code', lane.name))
    else if (text.startsWith('throws')) return label(text, 24)
    else {
      const error = kind === 'error' || text === 'dies' ? text : undefined
      while (text === 'dies' && lane.open.some((bar) => bar.kind === 'call')) end('call', error)
      end('code', error)
    }
    return 6
  }
  switch (kind) {
    case 'call':
      lane.open.push(begin('call', text))
      return roomFor(text, 20)
    case 'answer': {
      const index = lane.open.findIndex((bar) => bar.kind === 'call' && bar.from === from && text.endsWith(bar.text))
      for (const bar of index < 0 ? [] : lane.open.splice(index, 1)) {
        Object.assign(bar, { right: left + 3, endMs: timeMs, error: text.startsWith('no answer') ? text : undefined })
        bar.values.push(`answer: ${text.slice(0, text.indexOf(' to '))}`, ...values)
      }
      return 8
    }
    case 'push':
      lane.open.push(begin(context ?? kind, text))
      return context === 'statement' ? roomFor(text, 16) : 4
    case 'pop':
    case 'unwind':
      // A session that is simply closed is unwound too, which is no failure.
      end(context ?? kind, kind === 'unwind' && !(context === 'session' && text.startsWith(CLOSED)) ? text : undefined)
      return kind === 'unwind' ? 12 : 4
    case 'wait':
      lane.open.push(begin('wait', `waits for ${text}`))
      return lane.name === 'storage' ? roomFor(`waits for ${text}`, 30) : 24
    case 'resume':
      end('wait')
      return 4
    case 'io':
      return label(text.replace('furlong.', ''), 13)
    case 'error':
    case 'note':
      return label(text, lane.name === 'database' || isScenario ? 24 : 7)
    default:
      return 8
  }
}

function roomFor(text: string, maxCharacters: number): number {
  return Math.ceil(Math.min(text.length, maxCharacters) * CHARACTER_PX) + 10
}

function inLaneOrder(left: Lane, right: Lane): number {
  const rankOf = ({ name }: Lane): number => {
    if (ENGINE_LANES.includes(name)) return LANE_ORDER.length + ENGINE_LANES.indexOf(name)
    const rank = LANE_ORDER.findIndex((pattern) => pattern.test(name))
    // Any other name is a host's, and hosts come just after the services.
    return rank < 0 ? LANE_ORDER.findIndex((pattern) => pattern.test('service 0')) + 0.5 : rank
  }
  return rankOf(left) - rankOf(right) || left.name.length - right.name.length || (left.name < right.name ? -1 : 1)
}
