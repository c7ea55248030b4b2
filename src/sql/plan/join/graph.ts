/**
 * Flattens a tree of joins into its inputs and the conditions between them. The right side of a
 * left, semi or anti join is one input, which can be joined as soon as all that it reads is there.
 */

import type { ColumnId, Expression, Relation } from '../../bind/algebra.ts'
import { freeColumns } from '../../bind/walk.ts'
import { type ColumnSet, idsOf, isVolatile, partition, readsAny, rejectsNulls, withColumnsOf } from '../expressions.ts'
import { foldConjuncts } from '../fold.ts'
import { outputsOf } from '../outputs.ts'
import type { LoopJoinPlan } from '../plan.ts'
import { deriveEqualities, factorCommonTerms } from './equivalence.ts'
import { asSemiJoin } from './semi-join.ts'

/** A set of a graph's inputs, one bit each. */
export type InputSet = bigint

export type Join = Extract<Relation, { kind: 'join' }>

export interface JoinInput {
  readonly relation: Relation
  readonly type: LoopJoinPlan['type']
  readonly bit: InputSet
  readonly outputs: ColumnSet
  /** Conditions on this input alone. */
  readonly predicates: Expression[]
  readonly links: Link[]
  /** The inputs whose columns the relation itself reads. */
  lateral: InputSet
  /** Those, and the ones that its own join condition reads. */
  requires: InputSet
}

/** A condition that can be applied once all of `inputs` are joined. */
export interface Link {
  readonly expression: Expression
  readonly inputs: InputSet
  /** The input whose ON clause it is part of, unless that is an inner join. */
  readonly owner: JoinInput | undefined
  readonly clique: object | undefined
}

/** The join with any side's null extension dropped that `conditions`, which hold above it, would discard anyway. */
export function strengthen(join: Join, conditions: readonly Expression[]): Join {
  if (join.type === 'inner') return join
  const needs = (side: Relation): boolean => {
    const columns = idsOf(outputsOf(side))
    return conditions.some((condition) => rejectsNulls(condition, columns))
  }
  const needsLeft = join.type === 'left' || needs(join.left)
  if (!needs(join.right)) return needsLeft ? { ...join, type: 'left' } : join
  return needsLeft ? { ...join, type: 'inner' } : { ...join, type: 'left', left: join.right, right: join.left }
}

export class JoinGraph {
  readonly inputs: JoinInput[] = []
  /** Volatile conditions, which are applied once to each row of the whole join. */
  readonly last: readonly Expression[]
  /** What the links and the lateral inputs read. */
  readonly linkColumns = new Set<ColumnId>()
  readonly #pool: Expression[]
  readonly #clauses = new Map<JoinInput, readonly Expression[]>()
  readonly #bits = new Map<ColumnId, InputSet>()

  constructor(relation: Relation, predicates: readonly Expression[]) {
    this.#pool = [...predicates]
    this.#flatten(relation)
    const local = new Set(this.#bits.keys())
    const plain = this.#addSemiJoins(this.#pool, local)
    const [last, movable] = partition(plain, isVolatile)
    this.last = last
    const eligible = new Set(this.inputs.flatMap(({ type, outputs }) => (type === 'inner' ? [...outputs] : [])))
    for (const { expression, clique } of deriveEqualities(movable, eligible, local))
      this.#place(expression, undefined, clique)
    for (const [input, on] of this.#clauses) for (const expression of on) this.#place(expression, input, undefined)
  }

  /** Gives the conditions that remain. One inside EXISTS that reads only the outer row is among them. */
  #addSemiJoins(conjuncts: readonly Expression[], local: ColumnSet): Expression[] {
    return conjuncts.flatMap(factorCommonTerms).flatMap((conjunct) => {
      const semiJoin = asSemiJoin(conjunct, local)
      if (semiJoin === undefined) return conjunct
      const { relation, type, on } = semiJoin
      const inner = idsOf(outputsOf(relation))
      const [outer, joining] = partition(on, (test) => type === 'semi' && !readsAny(test, inner))
      this.#add(relation, type, joining)
      return this.#addSemiJoins(outer, local)
    })
  }

  inputsRead(expression: Expression): InputSet {
    return this.#inputsOf(withColumnsOf([], [expression]))
  }

  #inputsOf(columns: ColumnSet): InputSet {
    let inputs = 0n
    for (const id of columns) inputs |= this.#bits.get(id) ?? 0n
    return inputs
  }

  #membersOf(inputs: InputSet): JoinInput[] {
    const digits = inputs.toString(2)
    return this.inputs.filter((_, index) => digits[digits.length - 1 - index] === '1')
  }

  #flatten(relation: Relation): void {
    const node = relation.kind === 'join' ? strengthen(relation, this.#pool) : relation
    if (node.kind === 'filter' && !isVolatile(node.predicate)) {
      this.#pool.push(...foldConjuncts(node.predicate))
      this.#flatten(node.input)
    } else if (node.kind === 'join' && node.type === 'inner') {
      this.#pool.push(...foldConjuncts(node.on))
      this.#flatten(node.left)
      this.#flatten(node.right)
    } else if (node.kind === 'join' && node.type === 'left') {
      this.#flatten(node.left)
      this.#add(node.right, 'left', foldConjuncts(node.on).flatMap(factorCommonTerms))
    } else this.#add(node, 'inner', [])
  }

  #add(relation: Relation, type: JoinInput['type'], on: readonly Expression[]): void {
    const read = relation.kind === 'table' ? new Set<ColumnId>() : freeColumns(relation)
    const lateral = this.#inputsOf(read)
    const outputs = idsOf(outputsOf(relation))
    const bit = 1n << BigInt(this.inputs.length)
    const input: JoinInput = { relation, type, bit, outputs, predicates: [], links: [], lateral, requires: lateral }
    for (const id of read) this.linkColumns.add(id)
    for (const id of outputs) this.#bits.set(id, bit)
    this.inputs.push(input)
    this.#clauses.set(input, on)
  }

  #place(expression: Expression, owner: JoinInput | undefined, clique: object | undefined): void {
    const columns = withColumnsOf([], [expression])
    // A condition that reads no input goes to the first, which is never on the null side of a join.
    const inputs = this.#inputsOf(columns) | (owner?.bit ?? 0n) || 1n
    const members = this.#membersOf(inputs)
    const [only] = members
    if (members.length === 1 && (only?.type === 'inner' || (only === owner && !isVolatile(expression)))) {
      only?.predicates.push(expression)
      return
    }
    const link = { expression, inputs, owner, clique }
    for (const member of members) member.links.push(link)
    for (const id of columns) this.linkColumns.add(id)
    if (owner !== undefined) owner.requires |= inputs & ~owner.bit
  }
}
