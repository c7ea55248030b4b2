/**
 * Regular expressions with PostgreSQL's semantics, which are not Perl's: the match is the leftmost,
 * then the longest (or the shortest, if the first quantifier is not greedy), and only then is it
 * divided among the groups, earlier ones first. Each of those steps is a scan in linear time.
 */
import { required } from '../../../context/invariant.ts'
import { advance } from '../../types/code-points.ts'
import { AutomatonBuilder, type Piece, type State } from './automaton.ts'
import { Budget } from './budget.ts'
import { parseRegex } from './regex-parser.ts'
import type { RegexOptions } from './regex-syntax.ts'
import { Scanner, type Subject } from './scanner.ts'

/** About a megabyte of cached steps for each expression. */
const MAX_CACHE_WEIGHT = 40_000

/** Offsets in UTF-16 code units. */
export interface Span {
  readonly start: number
  readonly end: number
}

type Groups = (Span | undefined)[]

export interface Match extends Span {
  /** The whole match and then each group; undefined for one that took no part. */
  groups(): Groups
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
  #scanners = new Scanners()

  constructor(pattern: string, options: RegexOptions) {
    const { root, groupCount } = parseRegex(pattern, options)
    this.#root = new AutomatonBuilder().build(root)
    this.groupCount = groupCount
  }

  test(text: string): boolean {
    const search = this.#search(text)
    return this.#scanners.over(this.#root, false, true).scan(search, 0, text.length, () => true)
  }

  /** The matches that do not overlap, from `from` on. */
  *matches(text: string, from = 0): Generator<Match, undefined> {
    const search = this.#search(text)
    const starts = search.positions(this.#scanners.over(this.#root, true, true), text.length, from)
    for (let next = from; next <= text.length; ) {
      const start = from + starts.indexOf(1, next - from)
      if (start < from) return
      const end = required(
        search.endOf(this.#root, start, text.length, () => true),
        'the end of a match',
      )
      yield { start, end, groups: () => search.groupsOf(this.#root, { start, end }) }
      next = end > start ? end : Math.max(advance(text, 1, end), end + 1)
    }
  }

  #search(text: string): Search {
    if (this.#scanners.isFull) this.#scanners = new Scanners()
    return new Search(text, this.#scanners)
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
  looksAt(piece: Piece, behind: boolean, position: number): boolean {
    this.#looks ??= new Map()
    let holds = this.#looks.get(piece)
    if (holds === undefined) {
      const { length } = this.text
      holds = this.positions(this.#scanners.over(piece, !behind, true), behind ? 0 : length, behind ? length : 0)
      this.#looks.set(piece, holds)
    }
    return holds[position] === 1
  }

  /** A 1 for each position where the scanner reaches its goal, counted from the lower of the two. */
  positions(scanner: Scanner, from: number, to: number): Uint8Array {
    const marks = new Uint8Array(Math.abs(to - from) + 1)
    const base = Math.min(from, to)
    this.budget.spend(marks.length >> 4)
    scanner.scan(this, from, to, (position) => {
      marks[position - base] = 1
      return false
    })
    return marks
  }

  /** Of the ends that are allowed, the one that the piece prefers. */
  endOf(piece: Piece, start: number, limit: number, isAllowed: (end: number) => boolean): number | undefined {
    let found: number | undefined
    this.#scanners.over(piece, false, false).scan(this, start, limit, (end) => {
      if (!isAllowed(end)) return false
      found = end
      return piece.preference === 'shortest'
    })
    return found
  }

  groupsOf(root: Piece, span: Span): Groups {
    const groups: Groups = [span]
    this.#divide(root, span, groups)
    return groups
  }

  #fits(piece: Piece, { start, end }: Span): boolean {
    return this.endOf(piece, start, end, (position) => position === end) !== undefined
  }

  /** Whether what follows `part` in `whole` can take the span's text from a position on. */
  #restFits(whole: Piece, part: Piece, { start, end }: Span): (position: number) => boolean {
    const marks = this.positions(this.#scanners.over(whole, true, false, part.exit), end, start)
    return (position) => marks[position - start] === 1
  }

  #divide(piece: Piece, span: Span, groups: Groups): void {
    const { shape } = piece
    if (shape.kind === 'group') {
      groups[shape.number] = span
      this.#divide(shape.body, span, groups)
    } else if (shape.kind === 'choice') {
      this.#divide(
        required(
          shape.parts.find((part) => this.#fits(part, span)),
          'a branch that matches',
        ),
        span,
        groups,
      )
    } else if (shape.kind === 'sequence') this.#divideSequence(piece, shape.parts, span, groups)
    else if (shape.kind === 'loop') this.#divideLoop(piece, shape.parts, span, groups)
  }

  #divideSequence(whole: Piece, parts: readonly Piece[], span: Span, groups: Groups): void {
    let { start } = span
    for (const part of parts) {
      const end =
        part === parts.at(-1)
          ? span.end
          : required(
              this.endOf(part, start, span.end, this.#restFits(whole, part, { start, end: span.end })),
              'the end of a part',
            )
      this.#divide(part, { start, end }, groups)
      start = end
    }
  }

  /** The groups get the last repetition. */
  #divideLoop(whole: Piece, parts: readonly Piece[], span: Span, groups: Groups): void {
    let part = required(parts[0], 'the body of a loop')
    if (span.start === span.end) {
      if (part.preference !== 'shortest' && this.#fits(part, span)) this.#divide(part, span, groups)
      return
    }
    let restFits = this.#restFits(whole, part, span)
    for (let { start } = span, count = 1; ; count++) {
      const end = required(
        this.endOf(part, start, span.end, (position) => position > start && restFits(position)),
        'the end of a repetition',
      )
      if (end === span.end) {
        this.#divide(part, { start, end }, groups)
        return
      }
      start = end
      part = parts[count] ?? part
      if (count < parts.length) restFits = this.#restFits(whole, part, span)
    }
  }
}
