/** A run as one HTML page that needs nothing else. All that comes from the run is escaped, and so stays text. */
import { createHash } from 'node:crypto'
import type { Report } from '../scenario.ts'
import { ROW_PX, SCRIPT, STYLE } from './assets.ts'
import { type Bar, type Lane, type Layout, layOut, type Mark } from './layout.ts'

/** More than this makes a browser crawl. */
const MAX_EVENTS = 20_000
const MAX_FAULT_BUTTONS = 24
const LANE_PADDING_PX = 3
const HEADING_PX = 24
const LEGEND = ['call', 'session', 'transaction', 'statement', 'lob', 'wait', 'unwound']

export function timelinePage({ ok, seed, digest, failure, trace }: Report): string {
  const layout = layOut(trace.slice(-MAX_EVENTS))
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64')
  const count = trace.length > MAX_EVENTS ? `the last ${MAX_EVENTS} of ${trace.length}` : trace.length
  const buttons = layout.faults.slice(0, MAX_FAULT_BUTTONS).map(({ event }) => event.text.split(':')[0] ?? '')
  const story =
    failure &&
    `<pre>${escaped(failure.message)}</pre><details><summary>The story, and how to replay it</summary><pre>${escaped(failure.story)}</pre></details>`
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<meta name="viewport" content="width=device-width">
<title>Furlong simulation, seed ${seed}</title>
<style>${STYLE}</style>
<header>
<h1><b class="${ok ? 'passed">passed' : 'failed">failed'}</b> Seed ${seed}<small>digest ${digest}, ${count} events</small></h1>
${story ?? ''}
</header>
<nav>
${buttons.map((name) => `<button>${escaped(name)}</button>`).join('')}
<label>zoom <input type="range" min="-4" max="2" step="0.25" value="0"></label>
${LEGEND.map((kind) => `<span class="bar ${kind}">${kind}</span>`).join('')}
</nav>
<main>${sheet(layout)}</main>
<aside hidden><button>close</button><pre></pre></aside>
<footer>Point at a bar or an arrow to read all of it. Click a statement or a request to see its values.</footer>
<script>${SCRIPT}</script>
</html>
`
}

function sheet({ lanes, messages, faults, ticks, width }: Layout): string {
  const tops = new Map<string, number>()
  let top = 2 * HEADING_PX
  for (const lane of lanes) {
    tops.set(lane.name, top + HEADING_PX / 2)
    top += heightOf(lane)
  }
  const times = ticks.map(
    ({ left, event }) => `<div class="tick" style="--x:${left}">${milliseconds(event.timeMs)}</div>`,
  )
  const flags = faults.map(({ left, event }, index) => {
    const room = (faults[index + 1]?.left ?? width) - left
    const title = escaped(`${milliseconds(event.timeMs)}, ${event.lane}\n${event.text}`)
    return `<div class="fault" style="--x:${left};--w:${room}" title="${title}">${escaped(event.text)}</div>`
  })
  return [
    `<div class="sheet" style="--w:${width}">`,
    row('virtual time', HEADING_PX, times),
    row('faults', HEADING_PX, flags),
    ...lanes.map((lane) =>
      row(
        lane.name.replace(/^actor /, 'session actor '),
        heightOf(lane),
        lane.bars.map((each) => bar(each, width)),
      ),
    ),
    ...messages.map((message) => arrow(message, tops)),
    ...faults.map(({ left }) => `<div class="strike" style="--x:${left}"></div>`),
    '</div>',
  ].join('\n')
}

function heightOf({ rows }: Lane): number {
  return rows * ROW_PX + 2 * LANE_PADDING_PX
}

function row(name: string, heightPx: number, shapes: readonly string[]): string {
  return `<div class="lane" style="height:${heightPx}px"><div class="name">${escaped(name)}</div>${shapes.join('')}</div>`
}

function bar({ kind, row, left, right, text, values, startMs, endMs, error }: Bar, sheetWidth: number): string {
  const span = milliseconds(startMs) + (endMs === undefined ? '' : ` to ${milliseconds(endMs)}`)
  const title = [`${span}, ${kind}`, text, ...(error === undefined ? [] : [`unwound: ${error}`])].join('\n')
  const style = `--x:${left};--w:${(right ?? sheetWidth) - left};top:${LANE_PADDING_PX + row * ROW_PX}px`
  const classes = `bar ${kind}${error === undefined ? '' : ' unwound'}`
  const data = values.length === 0 ? '' : ` data-values="${escaped(values.join('\n'))}" tabindex="0"`
  return `<div class="${classes}" style="${style}"${data} title="${escaped(title)}"><span>${escaped(text)}</span></div>`
}

/** A message whose sender is unknown is just an arrowhead on its receiver. */
function arrow({ left, event }: Mark, tops: ReadonlyMap<string, number>): string {
  const to = tops.get(event.lane) ?? 0
  const from = tops.get(event.from ?? '') ?? to - ROW_PX / 2
  const title = escaped(`${milliseconds(event.timeMs)}, ${event.from ?? 'a message'} to ${event.lane}\n${event.text}`)
  const style = `--x:${left};top:${Math.min(from, to)}px;height:${Math.abs(from - to)}px`
  return `<div class="message ${from < to ? 'down' : 'up'}" style="${style}" title="${title}"></div>`
}

function milliseconds(timeMs: number): string {
  return `${timeMs.toFixed(2)} ms`
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}
