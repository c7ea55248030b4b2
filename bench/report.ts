/** The figures of a run as a Markdown table and as a chart. */
import type { EngineName } from './engine.ts'

export type Medians = Partial<Record<EngineName, Record<string, number>>>

interface Line {
  readonly workload: string
  readonly figure: string
  readonly label: string
  /** Compared with this peer, rather than with the best. */
  readonly peer?: EngineName
  /** The figure that decides which peer is the best, if not its own. */
  readonly rankedBy?: string
}

/** An engine that starves most of its clients has fine percentiles, so these go with the peer that gets most done. */
const latencies = (workload: string): Line[] => [
  { workload, figure: 'p50Ms', label: '… p50, ms', rankedBy: 'transactionsPerSecond' },
  { workload, figure: 'p99Ms', label: '… p99, ms', rankedBy: 'transactionsPerSecond' },
]

const LINES: readonly Line[] = [
  { workload: 'transfers', figure: 'transactionsPerSecond', label: 'transfers/s, 64 clients' },
  { workload: 'awaiting', figure: 'transactionsPerSecond', label: 'transfers/s with a 2 ms await, 256 clients' },
  { workload: 'alone', figure: 'transactionsPerSecond', label: 'transfers/s, 1 client' },
  { workload: 'hot', figure: 'transactionsPerSecond', label: 'transfers/s to one hot row, 64 clients' },
  ...latencies('hot'),
  { workload: 'orders', figure: 'transactionsPerSecond', label: 'order-entry mix/s, 32 clients' },
  ...latencies('orders'),
  { workload: 'reads', figure: 'readsPerSecond', label: 'primary-key reads/s' },
  { workload: 'analytics', figure: 'loadedRowsPerSecond', label: 'rows loaded/s' },
  { workload: 'analytics', figure: 'groupMs', label: 'filter and group 1M rows, ms' },
  { workload: 'analytics', figure: 'joinMs', label: 'join 1M rows to 100,000, ms' },
  { workload: 'analytics', figure: 'stallMs', label: 'event-loop stall while grouping, ms', peer: 'PostgreSQL' },
  { workload: 'startup', figure: 'startupMs', label: 'import to first query, ms', peer: 'PGlite' },
  { workload: 'startup', figure: 'residentMb', label: 'resident memory then, MB', peer: 'PGlite' },
]

interface Comparison {
  readonly label: string
  readonly values: readonly (number | undefined)[]
  readonly peer: EngineName | undefined
  /** Above 1 when Furlong is the better. */
  readonly ratio: number
}

function compare(results: ReadonlyMap<string, Medians>, engines: readonly EngineName[]): Comparison[] {
  return LINES.flatMap(({ workload, figure, label, peer: chosen, rankedBy }) => {
    const medians = results.get(workload)
    if (medians === undefined) return []
    const merit = (engine: EngineName, name = figure): number =>
      (medians[engine]?.[name] ?? Number.NaN) ** (name.endsWith('PerSecond') ? 1 : -1)
    const peers = engines.filter((engine) => engine !== 'Furlong' && merit(engine) > 0)
    const peer = chosen ?? peers.sort((left, right) => merit(right, rankedBy) - merit(left, rankedBy))[0]
    const values = engines.map((engine) => medians[engine]?.[figure])
    return { label, values, peer, ratio: peer ? merit('Furlong') / merit(peer) : Number.NaN }
  })
}

const format = (value: number | undefined, digits: number): string =>
  value === undefined || Number.isNaN(value) ? '–' : value.toLocaleString('en', { maximumSignificantDigits: digits })

export function table(results: ReadonlyMap<string, Medians>, engines: readonly EngineName[]): string {
  const rows = compare(results, engines).map(({ label, values, peer, ratio }) => [
    label,
    ...values.map((value) => format(value, 3)),
    Number.isNaN(ratio) ? '–' : `${format(ratio, 2)}× ${peer}`,
  ])
  const header = ['workload', ...engines, 'how much better']
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

/** Bars on a logarithmic scale, from a line that stands for the peer. */
export function chart(results: ReadonlyMap<string, Medians>, engines: readonly EngineName[]): string {
  const [parityX, pixelsPerDoubling, rowHeight, width] = [560, 36, 26, 900]
  const comparisons = compare(results, engines).filter(({ label, ratio }) => !label.startsWith('…') && ratio > 0)
  const height = (comparisons.length + 2) * rowHeight
  const bars = comparisons.map(({ label, peer, ratio }, index) => {
    const [y, length] = [(index + 1.5) * rowHeight, Math.round(Math.log2(ratio) * pixelsPerDoubling)]
    return `<text x="12" y="${y + 14}">${label}</text>
<rect x="${parityX + Math.min(0, length)}" y="${y}" width="${Math.abs(length)}" height="18" fill="${ratio >= 1 ? '#2a7f62' : '#b5523b'}"/>
<text x="${parityX + Math.max(0, length) + 8}" y="${y + 14}">${format(ratio, 2)}× ${peer}</text>`
  })
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="14" fill="#222">
<title>Furlong against its peers</title>
<rect width="${width}" height="${height}" fill="#fff"/>
<text x="${parityX - 8}" y="22" text-anchor="end">← Furlong is worse</text><text x="${parityX + 8}" y="22">better →</text>
${bars.join('\n')}
<line x1="${parityX}" y1="8" x2="${parityX}" y2="${height - 8}" stroke="#222"/>
</svg>
`
}
