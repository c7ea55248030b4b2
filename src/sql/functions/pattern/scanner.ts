/**
 * Runs a part of an automaton over text, in one pass and without backtracking. The sets of states
 * that it meets, and the steps between them, are cached, so that a warm scan costs a lookup per character.
 */
import type { Label, Piece, State } from './automaton.ts'
import type { Budget } from './budget.ts'
import { contains } from './character-set.ts'
import type { Anchor } from './regex-syntax.ts'

/** All that an anchor needs to know of the character on one side. */
type Side = 'edge' | 'newline' | 'word' | 'other'

interface Frontier {
  readonly states: readonly State[]
  readonly passed: Side
  readonly ascii: (Step | undefined)[]
  readonly others: Map<number, Step>
}

interface Step {
  /** Whether the goal was reached before the character. */
  readonly reachesGoal: boolean
  readonly next: Frontier
}

export interface Route {
  readonly start: State
  readonly goal: State
  /** The edges beyond this state are not followed. */
  readonly boundary: State
  readonly backward: boolean
  /** Starts afresh at every position. */
  readonly floating: boolean
}

/** One call's text, and what the scanners of one expression share. */
export interface Subject {
  readonly text: string
  readonly budget: Budget
  readonly cachesSteps: boolean
  /** Counts what was cached, so that the owner can bound it. False when there is no room. */
  remember(weight: number): boolean
  looksAt(piece: Piece, behind: boolean, position: number): boolean
}

const NO_CHARACTER = -1
/** Following an edge takes about as long as this many cached steps. */
const EDGE_COST = 8
const FRONTIER_WEIGHT = 40

function sideOf(code: number): Side {
  if (code === NO_CHARACTER) return 'edge'
  if (code === 0x0a) return 'newline'
  const isLetter = (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a
  return isLetter || code === 0x5f || (code >= 0x30 && code <= 0x39) ? 'word' : 'other'
}

const ANCHORS: Readonly<Record<Anchor, (before: Side, after: Side) => boolean>> = {
  textStart: (before) => before === 'edge',
  textEnd: (_, after) => after === 'edge',
  lineStart: (before) => before === 'edge' || before === 'newline',
  lineEnd: (_, after) => after === 'edge' || after === 'newline',
  wordStart: (before, after) => before !== 'word' && after === 'word',
  wordEnd: (before, after) => before === 'word' && after !== 'word',
  wordEdge: (before, after) => (before === 'word') !== (after === 'word'),
  notWordEdge: (before, after) => (before === 'word') === (after === 'word'),
}

function codeBeside(text: string, position: number, before: boolean): number {
  if (!before) return position < text.length ? (text.codePointAt(position) ?? NO_CHARACTER) : NO_CHARACTER
  if (position === 0) return NO_CHARACTER
  const unit = text.charCodeAt(position - 1)
  return (unit & 0xfc00) === 0xdc00 ? (text.codePointAt(position - 2) ?? unit) : unit
}

export class Scanner {
  readonly #route: Route
  readonly #frontiers = new Map<string, Frontier>()
  readonly #first: Partial<Record<Side, Frontier>> = {}

  constructor(route: Route) {
    this.#route = route
  }

  /** Calls `visit` at each position from `from` to `to` where the goal is reached. True if a visit said to stop. */
  scan(subject: Subject, from: number, to: number, visit: (position: number) => boolean): boolean {
    const { text } = subject
    const { backward, start } = this.#route
    const passed = sideOf(codeBeside(text, from, !backward))
    let frontier = this.#first[passed] ?? this.#frontier([start], passed, subject)
    this.#first[passed] = frontier
    let position = from
    let stopped = false
    for (;;) {
      const code = codeBeside(text, position, backward)
      const known = code >= 0 && code < 0x80 ? frontier.ascii[code] : frontier.others.get(code)
      const step = known ?? this.#step(frontier, code, subject, position)
      stopped = step.reachesGoal && visit(position)
      frontier = step.next
      if (stopped || position === to || frontier.states.length === 0) break
      position += (code > 0xffff ? 2 : 1) * (backward ? -1 : 1)
    }
    subject.budget.spend(Math.abs(position - from) + 1)
    return stopped
  }

  #step(frontier: Frontier, code: number, subject: Subject, position: number): Step {
    const { start, goal, boundary, backward, floating } = this.#route
    const ahead = sideOf(code)
    const holds = (label: Label): boolean => {
      if (label.kind === 'look') return subject.looksAt(label.piece, label.behind, position) !== label.negated
      if (label.kind !== 'anchor') return true
      return backward ? ANCHORS[label.anchor](ahead, frontier.passed) : ANCHORS[label.anchor](frontier.passed, ahead)
    }
    const reached = new Set(frontier.states)
    const next = new Set(floating ? [start] : [])
    let cost = EDGE_COST
    for (const state of reached) {
      if (state === boundary) continue
      for (const { label, target } of backward ? state.backward : state.forward) {
        cost += EDGE_COST + (label.kind === 'set' ? label.ranges.length : 0)
        if (label.kind === 'set' ? contains(label.ranges, code) : holds(label))
          (label.kind === 'set' ? next : reached).add(target)
      }
    }
    subject.budget.spend(cost)
    const step = { reachesGoal: reached.has(goal), next: this.#frontier([...next], ahead, subject) }
    if (!subject.cachesSteps || !subject.remember(1)) return step
    if (code >= 0 && code < 0x80) frontier.ascii[code] = step
    else frontier.others.set(code, step)
    return step
  }

  #frontier(states: State[], passed: Side, subject: Subject): Frontier {
    const fresh: Frontier = { states, passed, ascii: [], others: new Map() }
    if (!subject.cachesSteps) return fresh
    const key = passed + states.map(({ id }) => id).sort((left, right) => left - right)
    const known = this.#frontiers.get(key)
    if (known === undefined && subject.remember(FRONTIER_WEIGHT + states.length)) this.#frontiers.set(key, fresh)
    return known ?? fresh
  }
}
