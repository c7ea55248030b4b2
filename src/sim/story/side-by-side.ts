/** Transactions in columns, with their statements in the order in which they ran. */
import type { TransactionRecord } from './records.ts'
import { NO_TIME, oneLine, timeText } from './text.ts'

const COLUMN_WIDTH = 30
const MAX_STATEMENTS = 14

const ENDINGS: Readonly<Record<TransactionRecord['outcome'], string>> = {
  open: 'is still open',
  committed: 'commits',
  'in doubt': 'may or may not have committed',
  ended: 'ends, having written nothing',
  'rolled back': 'rolls back',
}

interface Entry {
  readonly timeMs: number
  readonly column: number
  readonly lines: readonly string[]
  readonly edge?: 'first' | 'last'
}

/** They must be in the order in which they began. Each line holds one's text whole, and may run over the columns to its right. */
export function sideBySide(transactions: readonly TransactionRecord[]): string[] {
  const freeFromMs: number[] = []
  const entries = transactions.flatMap((transaction) => {
    const free = freeFromMs.findIndex((timeMs) => timeMs < transaction.startMs)
    const column = free < 0 ? freeFromMs.length : free
    freeFromMs[column] = transaction.endMs
    return entriesOf(transaction, column)
  })
  const open = new Set<number>()
  return entries
    .sort((left, right) => Number(left.timeMs > right.timeMs) - Number(left.timeMs < right.timeMs))
    .flatMap(({ timeMs, column, lines, edge }) => {
      if (edge === 'first') open.add(column)
      if (edge === 'last') open.delete(column)
      const cells = freeFromMs.map((_, index) => (open.has(index) ? '│' : '').padEnd(COLUMN_WIDTH))
      return lines.map((line, index) => {
        const time = index === 0 && edge !== 'first' && Number.isFinite(timeMs) ? timeText(timeMs) : NO_TIME
        const left = cells.slice(0, column).join('') + line
        return `${time}  ${left}${cells
          .join('')
          .slice(left.length + 1)
          .replace(/^/, ' ')}`.trimEnd()
      })
    })
}

function entriesOf({ who, startMs, endMs, outcome, statements }: TransactionRecord, column: number): Entry[] {
  const told = statements.map(({ event, error }) => {
    const details = [...event.values, ...(error === undefined ? [] : [`-> ${error}`])]
    const lines = [`│ ${oneLine(event.text)}`, ...details.map((detail) => `│   ${oneLine(detail)}`)]
    return { timeMs: event.timeMs, column, lines }
  })
  const excess = told.length - MAX_STATEMENTS
  const [firstCut] = told.slice(MAX_STATEMENTS / 2)
  if (excess > 1 && firstCut)
    told.splice(MAX_STATEMENTS / 2, excess, { ...firstCut, lines: [`│ … ${excess} more statements`] })
  return [
    { timeMs: startMs, column, lines: [`┌ ${who}`], edge: 'first' },
    ...told,
    { timeMs: endMs, column, lines: [`└ ${ENDINGS[outcome]}`], edge: 'last' },
  ]
}
