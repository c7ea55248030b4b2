/**
 * Chooses the transactions that a story shows side by side. A failure names no rows, so they are guessed: those that
 * the failing code read last, that its message mentions, and that two transactions raced for.
 */
import type { Read, StatementRecord, TransactionRecord, Write } from './records.ts'

const MAX_SHOWN = 6
const MAX_COMPARED = 300
const READS_LOOKED_BACK = 4
const PHASES = /^(prepare|setup|check|database)$/

type RowName = NonNullable<Write['row']>

export interface Suspects {
  readonly rows: readonly RowName[]
  readonly transactions: readonly TransactionRecord[]
}

interface Race {
  readonly transactions: readonly TransactionRecord[]
  readonly rows: readonly RowName[]
}

/** `failingLane` is that of the code that threw, and `faultTimesMs` are the moments at which faults struck. */
export function findSuspects(
  all: readonly TransactionRecord[],
  message: string,
  failingLane: string | undefined,
  faultTimesMs: readonly number[],
): Suspects {
  const candidates = all.filter(({ who }) => !PHASES.test(who))
  const writers = candidates.filter((transaction) => rowsOf(transaction).length > 0).slice(-MAX_COMPARED)
  const lastReads = all.filter(({ who }) => who === failingLane).flatMap(({ statements }) => statements)
  const scores = scoreRows(writers, message, lastReads, faultTimesMs)
  const scoreOf = (rows: readonly RowName[]): number =>
    Math.max(...rows.map(({ identity }) => scores.get(identity) ?? 0))
  const [race] = racesAmong(candidates, writers).sort((left, right) => scoreOf(right.rows) - scoreOf(left.rows))
  const [likeliest] = writers.flatMap(rowsOf).sort((left, right) => scoreOf([right]) - scoreOf([left]))
  if (likeliest === undefined) return { rows: [], transactions: [] }
  // A race is evidence in itself, but only where no other row is far likelier.
  const isRace = race !== undefined && scoreOf(race.rows) + SCORES.race >= scoreOf([likeliest])
  const rows = isRace ? race.rows : [likeliest]
  const others = writers.filter((writer) =>
    rowsOf(writer).some((row) => rows.some((each) => each.identity === row.identity)),
  )
  const chosen = new Set(isRace ? race.transactions : others.filter((writer) => isStruck(writer, faultTimesMs)))
  for (const writer of isRace ? [] : others.toReversed()) if (chosen.size < MAX_SHOWN) chosen.add(writer)
  const transactions = [...chosen].slice(0, MAX_SHOWN).sort((left, right) => left.startMs - right.startMs)
  return { rows: [...new Map(rows.map((row) => [row.identity, row])).values()], transactions }
}

const SCORES = { readLast: 3, read: 1, tableNamed: 2, keyNamed: 3, valueNamed: 1, struck: 2, race: 3 }

function scoreRows(
  writers: readonly TransactionRecord[],
  message: string,
  reads: readonly StatementRecord[],
  faultTimesMs: readonly number[],
): Map<string, number> {
  const words = wordsOf(message)
  const reading = reads.filter((statement) => statement.reads.length > 0).slice(-MAX_COMPARED)
  const scores = new Map<string, number>()
  for (const writer of writers) {
    for (const { event, writes } of writer.statements) {
      const isValueNamed = event.values.some((line) =>
        [...wordsOf(line)].some((word) => /\d/.test(word) && word.length > 2 && words.has(word)),
      )
      for (const write of writes) {
        if (write.row === undefined) continue
        const { table, name, identity } = write.row
        const sees = (statement: StatementRecord | undefined): boolean =>
          statement?.reads.some((read) => covers(read, write)) ?? false
        const isTableNamed = [table, `${table}s`, table.replace(/s$/, '')].some((word) => words.has(word))
        const isKeyNamed = [...wordsOf(name.replace(/^.*? = /, ''))].every((word) => words.has(word))
        const score =
          (sees(reading.at(-1)) ? SCORES.readLast : reading.some(sees) ? SCORES.read : 0) +
          (isTableNamed ? SCORES.tableNamed : 0) +
          (isKeyNamed ? SCORES.keyNamed : 0) +
          (isValueNamed ? SCORES.valueNamed : 0) +
          (isStruck(writer, faultTimesMs) ? SCORES.struck : 0)
        scores.set(identity, Math.max(score, scores.get(identity) ?? 0))
      }
    }
  }
  return scores
}

/** Lost updates and write skews: one read what another then changed, and went on to write as if it had not. */
function racesAmong(all: readonly TransactionRecord[], writers: readonly TransactionRecord[]): Race[] {
  const committed = writers.filter(({ outcome }) => outcome === 'committed')
  const readers = new Map(committed.map((writer) => [writer, [...readsBefore(writer, all), writer]]))
  const lateReader = (actor: TransactionRecord, rival: TransactionRecord): TransactionRecord | undefined =>
    readers.get(actor)?.findLast((reader) => missed(reader, rival).length > 0)
  return committed.flatMap((actor) =>
    committed.flatMap((rival) => {
      const reader = rival !== actor && rival.endMs <= actor.endMs ? lateReader(actor, rival) : undefined
      if (reader === undefined) return []
      const rivalReader = lateReader(rival, actor)
      const unseen = missed(reader, rival)
      const overwritten = rowsOf(actor).filter((row) => unseen.some(({ identity }) => identity === row.identity))
      // Statements that one caller ran in a row are no rivals of each other.
      const areRivals = actor.who !== rival.who || (reader === actor && rivalReader === rival)
      if (overwritten.length === 0 && (rivalReader === undefined || !areRivals)) return []
      const rows = overwritten.length > 0 ? overwritten : [...unseen, ...missed(rivalReader ?? rival, actor)]
      return [{ transactions: [reader, actor, rival, rivalReader ?? rival], rows }]
    }),
  )
}

/** A write with no transaction around it may rest on what the same caller read just before. */
function readsBefore(writer: TransactionRecord, all: readonly TransactionRecord[]): TransactionRecord[] {
  if (writer.statements.length > 1) return []
  const earlier = all.filter(
    ({ who, endMs, outcome }) => who === writer.who && endMs <= writer.startMs && outcome === 'ended',
  )
  return earlier.slice(-READS_LOOKED_BACK)
}

/** The rows of `writer` that `reader` looked for too early to see. A statement that writes waits for its rows. */
function missed(reader: TransactionRecord, writer: TransactionRecord): RowName[] {
  const early = reader.statements.filter(({ viewMs, isWrite }) => !isWrite && viewMs < writer.endMs)
  const reads = early.flatMap((statement) => statement.reads)
  if (reads.length === 0) return []
  return writer.statements.flatMap(({ writes }) =>
    // The entries of a row in its indexes are written just before the row.
    writes.flatMap((write, index) =>
      reads.some((read) => covers(read, write)) ? (writes.slice(index).find(({ row }) => row)?.row ?? []) : [],
    ),
  )
}

function covers({ space, low, high }: Read, write: Write): boolean {
  return space === write.space && low <= write.key && (high === undefined || write.key < high)
}

function rowsOf({ statements }: TransactionRecord): RowName[] {
  return statements.flatMap(({ writes }) => writes.flatMap(({ row }) => row ?? []))
}

function isStruck({ startMs, endMs }: TransactionRecord, faultTimesMs: readonly number[]): boolean {
  return faultTimesMs.some((timeMs) => timeMs >= startMs && timeMs <= endMs + 1)
}

export function wordsOf(text: string): Set<string> {
  return new Set(text.toLowerCase().match(/[\p{L}\d_-]+/gu))
}
