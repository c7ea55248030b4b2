/**
 * Turns a plan into operators. Each subquery and each inner side of a loop gets a builder of its
 * own, which learns what it reads from outside as it compiles, and gives those values slots.
 */
import { required } from '../../context/invariant.ts'
import type { ColumnId, Expression } from '../bind/algebra.ts'
import type { Catalog } from '../catalog/catalog.ts'
import { isVolatile } from '../plan/expressions.ts'
import type { Plan, PlanNode, Subquery } from '../plan/plan.ts'
import { compileWithAttempt } from './compile/attempt.ts'
import { compileExpression, type RowShape, type Surroundings } from './compile/expression.ts'
import { compileSubquery } from './compile/subquery.ts'
import { Correlation } from './correlation.ts'
import type { Builder, Evaluator, Operator } from './operator.ts'

/** Measures a run. Without one, operators are built bare. */
export interface Instruments {
  operator(node: PlanNode, operator: Operator): Operator
  condition(node: PlanNode, condition: Evaluator): Evaluator
}

export interface Workshop {
  readonly plan: Plan
  readonly catalog: Catalog
  readonly instruments: Instruments | undefined
  build(node: PlanNode, builder: PlanBuilder): Operator
  slotCount: number
}

interface Outer {
  readonly builder: PlanBuilder
  readonly shape: RowShape
  readonly correlation: Correlation
}

export class PlanBuilder implements Builder, Surroundings {
  readonly #workshop: Workshop
  readonly #outer: Outer | undefined
  readonly #columnSlots = new Map<ColumnId, number>()
  readonly #tableSlots = new Map<number, number>()

  constructor(workshop: Workshop, outer?: Outer) {
    this.#workshop = workshop
    this.#outer = outer
  }

  get catalog(): Catalog {
    return this.#workshop.catalog
  }

  operator(node: PlanNode): Operator {
    const operator = this.#workshop.build(node, this)
    return this.#workshop.instruments?.operator(node, operator) ?? operator
  }

  expression(expression: Expression, shape: RowShape): Evaluator {
    return compileWithAttempt(expression, (version) => compileExpression(version, shape, this))
  }

  /** An expression by which `node` filters rows. */
  condition(node: PlanNode, expression: Expression, shape: RowShape): Evaluator {
    const condition = this.expression(expression, shape)
    return this.#workshop.instruments?.condition(node, condition) ?? condition
  }

  /** Builds a plan that runs for each row of the given shape. */
  correlated(node: PlanNode, shape: RowShape): { operator: Operator; correlation: Correlation } {
    const correlation = new Correlation()
    const operator = new PlanBuilder(this.#workshop, { builder: this, shape, correlation }).operator(node)
    return { operator, correlation }
  }

  /** Builds a plan in which the common table `id` is whatever is put in the slot. */
  withTable(id: number, node: PlanNode): { operator: Operator; slot: number } {
    const inner = new PlanBuilder(this.#workshop, { builder: this, shape: [], correlation: new Correlation() })
    const slot = inner.declareTable(id)
    return { operator: inner.operator(node), slot }
  }

  subquery(subquery: Subquery, shape: RowShape): Evaluator {
    const node = required(this.#workshop.plan.subplans.get(subquery), 'the plan of a subquery')
    const subplan = { ...this.correlated(node, shape), columns: node.columns, isVolatile: isVolatile(subquery) }
    return compileSubquery(subquery, subplan, shape, this)
  }

  createSlot(): number {
    return this.#workshop.slotCount++
  }

  outerSlot(id: ColumnId): number {
    let slot = this.#columnSlots.get(id)
    if (slot === undefined) {
      const { builder, shape, correlation } = required(this.#outer, `column ${id}`)
      const position = shape.findLastIndex((column) => column.id === id)
      slot = correlation.dependOn(position >= 0 ? this.createSlot() : builder.outerSlot(id), position)
      this.#columnSlots.set(id, slot)
    }
    return slot
  }

  declareTable(id: number): number {
    const slot = this.createSlot()
    this.#tableSlots.set(id, slot)
    return slot
  }

  tableSlot(id: number): number {
    let slot = this.#tableSlots.get(id)
    if (slot === undefined) {
      const { builder, correlation } = required(this.#outer, `common table ${id}`)
      slot = correlation.dependOn(builder.tableSlot(id), -1)
      this.#tableSlots.set(id, slot)
    }
    return slot
  }
}
