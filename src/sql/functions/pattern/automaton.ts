/**
 * Builds a nondeterministic automaton whose edges can be followed in both directions. Each part of
 * the expression is a `Piece` with an entry and an exit of its own, so it can also be run alone.
 */
import { MAX_REGEX_STATES } from '../../../context/limits.ts'
import type { Range } from './character-set.ts'
import { type Anchor, type Preference, type RegexNode, regexTooComplex } from './regex-syntax.ts'

export type Label =
  | { readonly kind: 'free' }
  | { readonly kind: 'set'; readonly ranges: readonly Range[] }
  | { readonly kind: 'anchor'; readonly anchor: Anchor }
  | Look

export interface Look {
  readonly kind: 'look'
  readonly behind: boolean
  readonly negated: boolean
  readonly piece: Piece
}

export interface Edge {
  readonly label: Label
  readonly target: State
}

export interface State {
  readonly id: number
  readonly forward: Edge[]
  readonly backward: Edge[]
}

/** How the piece's text divides among its groups. In a `loop`, the last of the parts may repeat. */
type Shape =
  | { readonly kind: 'opaque' }
  | { readonly kind: 'sequence' | 'choice' | 'loop'; readonly parts: readonly Piece[] }
  | { readonly kind: 'group'; readonly number: number; readonly body: Piece }

export interface Piece {
  readonly entry: State
  readonly exit: State
  readonly preference: Preference
  readonly shape: Shape
}

type RepeatNode = Extract<RegexNode, { kind: 'repeat' }>

const FREE: Label = { kind: 'free' }
const OPAQUE: Shape = { kind: 'opaque' }

function link(from: State, to: State, label: Label = FREE): void {
  from.forward.push({ label, target: to })
  to.backward.push({ label, target: from })
}

function preferencesIn(node: RegexNode): Preference[] {
  const inner = 'items' in node ? node.items : node.kind === 'repeat' || node.kind === 'group' ? [node.body] : []
  return [...new Set([node.preference, ...inner.flatMap(preferencesIn)])].filter((each) => each !== undefined)
}

/** Neighbours without groups that agree on their preference take their text as one, as in PostgreSQL. */
function mergeRuns(items: readonly RegexNode[]): RegexNode[] {
  const merged: RegexNode[] = []
  let run: RegexNode[] = []
  let preference: Preference
  for (const item of items) {
    const preferences = new Set(preferencesIn(item)).add(preference ?? item.preference)
    if (!item.captures && preferences.size <= 1) {
      run.push(item)
      preference ??= item.preference
      continue
    }
    if (run.length > 0) merged.push({ kind: 'sequence', items: run, preference, captures: false })
    merged.push(item)
    run = []
    preference = undefined
  }
  return run.length > 0 ? [...merged, { kind: 'sequence', items: run, preference, captures: false }] : merged
}

export class AutomatonBuilder {
  /** Each comes after those inside it. */
  readonly looks: Look[] = []
  #stateCount = 0

  build(node: RegexNode): Piece {
    const entry = this.#state()
    const exit = this.#state()
    const shape = this.#connect(node, entry, exit)
    return { entry, exit, preference: node.preference, shape: node.captures ? shape : OPAQUE }
  }

  #state(): State {
    if (this.#stateCount >= MAX_REGEX_STATES) throw regexTooComplex()
    return { id: this.#stateCount++, forward: [], backward: [] }
  }

  #connect(node: RegexNode, entry: State, exit: State): Shape {
    switch (node.kind) {
      case 'set':
      case 'anchor':
        link(entry, exit, node)
        return OPAQUE
      case 'look': {
        const look: Look = { kind: 'look', behind: node.behind, negated: node.negated, piece: this.build(node.body) }
        this.looks.push(look)
        link(entry, exit, look)
        return OPAQUE
      }
      case 'group':
        return { kind: 'group', number: node.number, body: this.#branch(node.body, entry, exit) }
      case 'choice':
        return { kind: 'choice', parts: node.items.map((item) => this.#branch(item, entry, exit)) }
      case 'sequence':
        return this.#chain(node.captures ? mergeRuns(node.items) : node.items, entry, exit)
      case 'repeat':
        return this.#repeat(node, entry, exit)
    }
  }

  #branch(node: RegexNode, entry: State, exit: State): Piece {
    const piece = this.build(node)
    link(entry, piece.entry)
    link(piece.exit, exit)
    return piece
  }

  #chain(nodes: readonly RegexNode[], entry: State, exit: State): Shape {
    const parts = nodes.map((node) => this.build(node))
    let previous = entry
    for (const part of parts) {
      link(previous, part.entry)
      previous = part.exit
    }
    link(previous, exit)
    return { kind: 'sequence', parts }
  }

  #repeat(node: RepeatNode, entry: State, exit: State): Shape {
    const { min, max, body } = node
    if (min > 0 && node.captures) {
      // Only the last repetition captures, so the earlier ones are one opaque prefix.
      const prefix = { ...node, min: min - 1, max: max - 1, captures: false }
      return this.#chain(max === 1 ? [body] : [prefix, body], entry, exit)
    }
    const parts: Piece[] = []
    let previous = entry
    for (let count = 0; count < (max === Infinity ? Math.max(min, 1) : max); count++) {
      const part = this.build(body)
      link(previous, part.entry)
      if (count >= min) link(previous, exit)
      parts.push(part)
      previous = part.exit
    }
    const last = parts.at(-1)
    if (max === Infinity && last !== undefined) link(last.exit, last.entry)
    link(previous, exit)
    return { kind: 'loop', parts }
  }
}
