/** Expressions as EXPLAIN shows them. The text is for people, and is never parsed. */
import type { Column, ColumnId, Expression } from '../../bind/algebra.ts'
import type { Plan, PlanNode, SortColumn, Subquery } from '../../plan/plan.ts'
import { inputsOf } from '../../plan/tree.ts'
import type { Environment, SqlType, Value } from '../../types/type.ts'

export class ExpressionText {
  readonly #environment: Environment
  readonly #subqueries: readonly Subquery[]
  /** A name, or what the column is computed from. */
  readonly #columns = new Map<ColumnId, string | Expression>()

  constructor({ root, subplans }: Plan, environment: Environment) {
    this.#environment = environment
    this.#subqueries = [...subplans.keys()]
    const withDescendants = (node: PlanNode): PlanNode[] => [...inputsOf(node).flatMap(withDescendants), node]
    const nodes = [root, ...subplans.values()].flatMap(withDescendants)
    const isQualified = nodes.filter(({ kind }) => kind === 'scan').length > 1
    for (const node of nodes) this.#learn(node, isQualified)
  }

  #learn(node: PlanNode, isQualified: boolean): void {
    if (node.kind === 'scan') {
      const { alias, columns } = node.source
      for (const { id, name } of columns) this.#columns.set(id, isQualified ? `${alias}.${name}` : name)
    }
    for (const [i, { id, name }] of node.columns.entries()) {
      if (this.#columns.has(id)) continue
      const group = node.kind === 'aggregate' ? node.groups[i] : undefined
      const call = node.kind === 'aggregate' ? node.calls[i - node.groups.length] : undefined
      const expression = node.kind === 'project' ? node.expressions[i] : undefined
      const called =
        call && `${call.routine.name}(${call.distinct ? 'DISTINCT ' : ''}${this.columns(call.args) || '*'})`
      this.#columns.set(id, called ?? (group && this.column(group)) ?? expression ?? name)
    }
  }

  subplanName(subquery: Subquery): string {
    return `SubPlan ${this.#subqueries.indexOf(subquery) + 1}`
  }

  column({ id }: Pick<Column, 'id'>): string {
    const known = this.#columns.get(id) ?? '?'
    return typeof known === 'string' ? known : this.of(known)
  }

  columns(columns: readonly Column[]): string {
    return columns.map((column) => this.column(column)).join(', ')
  }

  sortKeys(keys: readonly SortColumn[]): string {
    const describe = ({ column, descending, nullsFirst }: SortColumn): string => {
      const nulls = nullsFirst === descending ? '' : ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`
      return `${this.column(column)}${descending ? ' DESC' : ''}${nulls}`
    }
    return keys.map(describe).join(', ')
  }

  of(expression: Expression): string {
    switch (expression.kind) {
      case 'constant':
        return this.#literal(expression.value, expression.type)
      case 'parameter':
        return `$${expression.index + 1}`
      case 'column':
        return this.column(expression)
      case 'relabel':
        return this.of(expression.operand)
      case 'call':
        return this.#call(expression.routine.name, expression.args, expression.type)
      case 'compare':
        return `(${this.of(expression.left)} ${expression.operator} ${this.of(expression.right)})`
      case 'isDistinct':
        return `(${this.of(expression.left)} IS DISTINCT FROM ${this.of(expression.right)})`
      case 'inList':
        return `(${this.of(expression.operand)} IN (${this.#list(expression.list, ', ')}))`
      case 'and':
      case 'or':
        return `(${this.#list(expression.operands, ` ${expression.kind.toUpperCase()} `)})`
      case 'coalesce':
        return `COALESCE(${this.#list(expression.operands, ', ')})`
      case 'not': {
        const { operand } = expression
        return operand.kind === 'isNull' ? `(${this.of(operand.operand)} IS NOT NULL)` : `(NOT ${this.of(operand)})`
      }
      case 'isNull':
        return `(${this.of(expression.operand)} IS NULL)`
      case 'case': {
        const branches = expression.branches.map(({ when, result }) => `WHEN ${this.of(when)} THEN ${this.of(result)}`)
        return `CASE ${branches.join(' ')} ELSE ${this.of(expression.otherwise)} END`
      }
      case 'let':
        this.#columns.set(expression.id, expression.value)
        return this.of(expression.body)
      case 'anyElement':
        this.#columns.set(expression.id, `ANY (${this.of(expression.array)})`)
        return this.of(expression.test)
      case 'anyRow':
        return `(ANY ${this.of(expression.test)} FROM ${this.subplanName(expression)})`
      case 'exists':
        return `EXISTS(${this.subplanName(expression)})`
      case 'scalar':
        return `(${this.subplanName(expression)})`
    }
  }

  #list(expressions: readonly Expression[], separator: string): string {
    return expressions.map((expression) => this.of(expression)).join(separator)
  }

  #literal(value: Value, type: SqlType): string {
    if (value === null) return 'NULL'
    if (typeof value === 'boolean') return String(value)
    const text = type.format(value, this.#environment)
    return type.category === 'numeric' ? text : `'${text.replaceAll("'", "''")}'`
  }

  #call(name: string, args: readonly Expression[], type: SqlType): string {
    if (name === type.internalName && args.length === 1) return `(${this.#list(args, '')})::${type.name}`
    if (/^\w/.test(name)) return `${name}(${this.#list(args, ', ')})`
    return args.length === 1 ? `(${name} ${this.#list(args, '')})` : `(${this.#list(args, ` ${name} `)})`
  }
}
