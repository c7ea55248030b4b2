/**
 * Regular expressions with PostgreSQL's semantics, which are not Perl's: the match is the leftmost,
 * then the longest (or the shortest, if the first quantifier is not greedy), and only then is it
 * divided among the groups, earlier ones first. Each of those steps is a scan in linear time.
 */
import { required } from '../../../context/invariant.ts'
import type { Task } from '../../../context/task.ts'
import { advance } from '../../types/code-points.ts'
import { AutomatonBuilder, type Look, type Piece, type State } from './automaton.ts'
import { Budget } from './budget.ts'
import { parseRegex } from './regex-parser.ts'
import type { RegexOptions } from './regex-syntax.ts'
import { Scanner, type Subject } from './scanner.ts'

/** About a megabyte of cached steps for each expression. */
const MAX_CACHE_WEIGHT = 40_000
/** Starting a scan takes about as long as this many steps of one. */
const SCAN_STEPS = 30

/** Offsets in UTF-16 code units. */
export interface Span {
  readonly start: number
  readonly end: number
}

type Groups = (Span | undefined)[]

export interface Match extends Span {
  /** The whole match and then each group; undefined for one that took no part. */
  groups(): Task<Groups>
}

/** What is kept from one call to the next. */
class Scanners {
  readonly #byRoute = new Map<number, Scanner>()
  #weight = 0

  get isFull(): boolean {
    return this.#weight > MAX_CACHE_WEIGHT
  }

  remember(weight: number): boolean {
    this.#weight += weight
    return !this.isFull
  }

  /** From one end of the piece to the other, or to `goal` inside it. */
  over({ entry, exit }: Piece, backward: boolean, floating: boolean, goal: State = backward ? entry : exit): Scanner {
    const key = (entry.id * 2 ** 20 + goal.id) * 4 + (backward ? 2 : 0) + (floating ? 1 : 0)
    let scanner = this.#byRoute.get(key)
    if (scanner === undefined) {
      scanner = new Scanner({
        start: backward ? exit : entry,
        boundary: backward ? entry : exit,
        goal,
        backward,
        floating,
      })
      this.#byRoute.set(key, scanner)
    }
    return scanner
  }
}

export class Regex {
  readonly groupCount: number
  readonly #root: Piece
  readonly #looks: readonly Look[]
  #scanners = new Scanners()

  constructor(pattern: string, options: RegexOptions) {
    const { root, groupCount } = parseRegex(pattern, options)
    const builder = new AutomatonBuilder()
    this.#root = builder.build(root)
    this.#looks = builder.looks
    this.groupCount = groupCount
  }

  test(text: string): Task<boolean> {
    const search = this.#search(text)
    const scan = this.#scanners.over(this.#root, false, true).scan(search, 0, text.length, () => true)
    return this.#looks.length === 0 ? scan : this.#afterLooks(search, scan)
  }

  /** The matches that do not overlap, from `from` on. */
  *matches(text: string, from = 0): Task<Matches> {
    const search = this.#search(text)
    const scanner = this.#scanners.over(this.#root, true, true)
    const starts = yield* this.#afterLooks(search, search.positions(scanner, text.length, from))
    return new Matches(search, this.#root, starts, from)
  }

  #search(text: string): Search {
    if (this.#scanners.isFull) this.#scanners = new Scanners()
    return new Search(text, this.#scanners)
  }

  *#afterLooks<T>(search: Search, task: Task<T>): Task<T> {
    for (const look of this.#looks) yield* search.prepareLook(look)
    return yield* task
  }
}

export class Matches {
  readonly #search: Search
  readonly #root: Piece
  readonly #starts: Uint8Array
  readonly #from: number
  #next: number

  constructor(search: Search, root: Piece, starts: Uint8Array, from: number) {
    this.#search = search
    this.#root = root
    this.#starts = starts
    this.#from = from
    this.#next = from
  }

  /** Counts the caller's work on a match towards the next pause. */
  noteWork(steps: number): void {
    this.#search.budget.approachPause(steps)
  }

  *next(): Task<Match | undefined> {
    const search = this.#search
    const start = this.#from + this.#starts.indexOf(1, this.#next - this.#from)
    if (start < this.#from) return undefined
    const end = required(yield* search.endOf(this.#root, start, search.text.length, () => true), 'the end of a match')
    this.#next = end > start ? end : Math.max(advance(search.text, 1, end), end + 1)
    return { start, end, groups: () => search.groupsOf(this.#root, { start, end }) }
  }
}

class Search implements Subject {
  readonly text: string
  readonly budget: Budget
  readonly #scanners: Scanners
  #looks: Map<Piece, Uint8Array> | undefined

  constructor(text: string, scanners: Scanners) {
    this.text = text
    this.budget = new Budget(text)
    this.#scanners = scanners
  }

  remember(weight: number): boolean {
    return this.#scanners.remember(weight)
  }

  /** One scan, in the opposite direction, answers for every position. */
  *prepareLook({ piece, behind }: Look): Task<void> {
    const [from, to] = behind ? [0, this.text.length] : [this.text.length, 0]
    this.#looks ??= new Map()
    this.#looks.set(piece, yield* this.positions(this.#scanners.over(piece, !behind, true), from, to))
  }

  looksAt(piece: Piece, position: number): boolean {
    return this.#looks?.get(piece)?.[position] === 1
  }

  /** A 1 for each position where the scanner reaches its goal, counted from the lower of the two. */
  *positions(scanner: Scanner, from: number, to: number): Task<Uint8Array> {
    const marks = new Uint8Array(Math.abs(to - from) + 1)
    const base = Math.min(from, to)
    this.budget.spend(marks.length >> 4)
    yield* scanner.scan(this, from, to, (position) => {
      marks[position - base] = 1
      return false
    })
    return marks
  }

  /** Of the ends that are allowed, the one that the piece prefers. */
  *endOf(piece: Piece, start: number, limit: number, isAllowed: (end: number) => boolean): Task<number | undefined> {
    let found: number | undefined
    this.budget.approachPause(SCAN_STEPS)
    yield* this.#scanners.over(piece, false, false).scan(this, start, limit, (end) => {
      if (!isAllowed(end)) return false
      found = end
      return piece.preference === 'shortest'
    })
    return found
  }

  *groupsOf(root: Piece, span: Span): Task<Groups> {
    const groups: Groups = [span]
    yield* this.#divide(root, span, groups)
    return groups
  }

  *#fits(piece: Piece, { start, end }: Span): Task<boolean> {
    return (yield* this.endOf(piece, start, end, (position) => position === end)) !== undefined
  }

  /** Whether what follows `part` in `whole` can take the span's text from a position on. */
  *#restFits(whole: Piece, part: Piece, { start, end }: Span): Task<(position: number) => boolean> {
    const marks = yield* this.positions(this.#scanners.over(whole, true, false, part.exit), end, start)
    return (position) => marks[position - start] === 1
  }

  *#divide(piece: Piece, span: Span, groups: Groups): Task<void> {
    const { shape } = piece
    if (shape.kind === 'group') {
      groups[shape.number] = span
      yield* this.#divide(shape.body, span, groups)
    } else if (shape.kind === 'choice') {
      for (const part of shape.parts) if (yield* this.#fits(part, span)) return yield* this.#divide(part, span, groups)
    } else if (shape.kind === 'sequence') yield* this.#divideSequence(piece, shape.parts, span, groups)
    else if (shape.kind === 'loop') yield* this.#divideLoop(piece, shape.parts, span, groups)
  }

  *#divideSequence(whole: Piece, parts: readonly Piece[], span: Span, groups: Groups): Task<void> {
    let { start } = span
    for (const part of parts) {
      let { end } = span
      if (part !== parts.at(-1)) {
        const restFits = yield* this.#restFits(whole, part, { start, end })
        end = required(yield* this.endOf(part, start, end, restFits), 'the end of a part')
      }
      yield* this.#divide(part, { start, end }, groups)
      start = end
    }
  }

  /** The groups get the last repetition. */
  *#divideLoop(whole: Piece, parts: readonly Piece[], span: Span, groups: Groups): Task<void> {
    let part = required(parts[0], 'the body of a loop')
    if (span.start === span.end) {
      if (part.preference !== 'shortest' && (yield* this.#fits(part, span))) yield* this.#divide(part, span, groups)
      return
    }
    let restFits = yield* this.#restFits(whole, part, span)
    for (let { start } = span, count = 1; ; count++) {
      const end = required(
        yield* this.endOf(part, start, span.end, (position) => position > start && restFits(position)),
        'the end of a repetition',
      )
      if (end === span.end) return yield* this.#divide(part, { start, end }, groups)
      start = end
      part = parts[count] ?? part
      if (count < parts.length) restFits = yield* this.#restFits(whole, part, span)
    }
  }
}
