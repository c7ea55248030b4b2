/**
 * Runs a part of an automaton over text, in one pass and without backtracking. The sets of states
 * that it meets, and the steps between them, are cached, so that a warm scan costs a lookup per character.
 */
import { PAUSE, type Task } from '../../../context/task.ts'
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
  /** What the step assumed of the text around it. */
  readonly looks: readonly { readonly piece: Piece; readonly found: boolean }[]
  /** The step on the same character under other assumptions. */
  readonly otherwise: Step | undefined
}

interface Place {
  frontier: Frontier
  position: number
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
  /** Counts what was cached, so that the owner can bound it. False when there is no room. */
  remember(weight: number): boolean
  looksAt(piece: Piece, position: number): boolean
}

const NO_CHARACTER = -1
/** Following an edge takes about as long as this many cached steps. */
const EDGE_COST = 8
const FRONTIER_WEIGHT = 40
const STRETCH_STEPS = 1024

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

function applicable(first: Step | undefined, subject: Subject, position: number): Step | undefined {
  let step = first
  for (; step !== undefined && step.looks.length > 0; step = step.otherwise) {
    subject.budget.spend(step.looks.length)
    if (step.looks.every(({ piece, found }) => subject.looksAt(piece, position) === found)) break
  }
  return step
}

export class Scanner {
  readonly #route: Route
  readonly #frontiers = new Map<string, Frontier>()
  readonly #first: Partial<Record<Side, Frontier>> = {}

  constructor(route: Route) {
    this.#route = route
  }

  /** Calls `visit` at each position from `from` to `to` where the goal is reached. True if a visit said to stop. */
  *scan(subject: Subject, from: number, to: number, visit: (position: number) => boolean): Task<boolean> {
    const { backward, start } = this.#route
    const passed = sideOf(codeBeside(subject.text, from, !backward))
    const frontier = this.#first[passed] ?? this.#frontier([start], passed, subject)
    this.#first[passed] = frontier
    const place = { frontier, position: from }
    for (;;) {
      const outcome = this.#advance(subject, place, to, visit)
      if (subject.budget.isPauseDue()) yield PAUSE
      if (outcome !== undefined) return outcome
    }
  }

  /** Undefined if it breaks off, as it does after a stretch of cached steps or one that had to be worked out. */
  #advance(subject: Subject, place: Place, to: number, visit: (position: number) => boolean): boolean | undefined {
    const { text } = subject
    const { backward } = this.#route
    let { frontier, position } = place
    let outcome: boolean | undefined
    let steps = 0
    for (let isCached = true; isCached && outcome === undefined && steps < STRETCH_STEPS; steps++) {
      const code = codeBeside(text, position, backward)
      const known = code >= 0 && code < 0x80 ? frontier.ascii[code] : frontier.others.get(code)
      const cached = applicable(known, subject, position)
      const step = cached ?? this.#step(frontier, code, subject, position, known)
      isCached = cached !== undefined
      frontier = step.next
      if (step.reachesGoal && visit(position)) outcome = true
      else if (position === to || frontier.states.length === 0) outcome = false
      else position += (code > 0xffff ? 2 : 1) * (backward ? -1 : 1)
    }
    subject.budget.spend(steps)
    place.frontier = frontier
    place.position = position
    return outcome
  }

  #step(frontier: Frontier, code: number, subject: Subject, position: number, otherwise: Step | undefined): Step {
    const { start, goal, boundary, backward, floating } = this.#route
    const ahead = sideOf(code)
    const looks: Step['looks'][number][] = []
    const holds = (label: Label): boolean => {
      if (label.kind === 'look') {
        const found = subject.looksAt(label.piece, position)
        looks.push({ piece: label.piece, found })
        return found !== label.negated
      }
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
        if (label.kind === 'set' && contains(label.ranges, code)) next.add(target)
        else if (label.kind !== 'set' && holds(label)) reached.add(target)
      }
    }
    subject.budget.spend(cost)
    const step = { reachesGoal: reached.has(goal), next: this.#frontier([...next], ahead, subject), looks, otherwise }
    if (!subject.remember(4 + looks.length)) return step
    if (code >= 0 && code < 0x80) frontier.ascii[code] = step
    else frontier.others.set(code, step)
    return step
  }

  #frontier(states: State[], passed: Side, subject: Subject): Frontier {
    const fresh: Frontier = { states, passed, ascii: [], others: new Map() }
    const key = passed + states.map(({ id }) => id).sort((left, right) => left - right)
    const known = this.#frontiers.get(key)
    if (known === undefined && subject.remember(FRONTIER_WEIGHT + states.length)) this.#frontiers.set(key, fresh)
    return known ?? fresh
  }
}
