/** A select list, followed by the further values that only ORDER BY, GROUP BY or DISTINCT ON need. */

import type { Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Computed, Expression, Relation } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { compute, reference } from '../build.ts'
import { bareNameOf, integerOf, isKind, spellingOf } from '../nodes.ts'
import { hasInputColumn } from '../scalar/column-reference.ts'
import { checkWidth } from '../scalar/row.ts'
import type { Field } from '../scope.ts'
import { withKnownType } from '../typing/coerce.ts'
import { isSameExpression, volatilityOf } from '../walk.ts'

export class Outputs {
  readonly #entries: Field[]
  readonly #width: number
  readonly #scope: Scope

  constructor(fields: readonly Field[], scope: Scope) {
    this.#entries = [...fields]
    this.#width = fields.length
    this.#scope = scope
  }

  get fields(): Field[] {
    return this.#entries.slice(0, this.#width)
  }

  isSelected(index: number): boolean {
    return index < this.#width
  }

  /** Fixes the entry's type, since it is about to be compared. */
  valueAt(index: number): Expression {
    const entry = required(this.#entries[index], 'output')
    const expression = withKnownType(entry.expression, this.#scope.binding)
    this.#entries[index] = { ...entry, expression }
    return expression
  }

  /** The entry that a name, an ordinal or an expression means. A new expression gets a new entry. */
  find(node: Node, clause: 'ORDER BY' | 'GROUP BY' | 'DISTINCT ON'): number {
    const index = this.#find(node, clause)
    if (this.isSelected(index)) this.#scope.binding.source.notes?.keys.set(node, index)
    return index
  }

  #find(node: Node, clause: 'ORDER BY' | 'GROUP BY' | 'DISTINCT ON'): number {
    if (isKind(node, 'A_Const')) return this.#findOrdinal(node, clause)
    const name = bareNameOf(node)
    const isOutputName = name !== undefined && !(clause === 'GROUP BY' && hasInputColumn(name, this.#scope))
    return (
      (isOutputName ? this.#findName(name, node, clause) : undefined) ??
      this.#findValue(this.#scope.in(clause).bind(node), node)
    )
  }

  #findOrdinal(node: Node, clause: string): number {
    const { binding } = this.#scope
    const ordinal = integerOf(node)
    if (ordinal === undefined) throw binding.error('syntax_error', `non-integer constant in ${clause}`, node)
    if (ordinal >= 1 && ordinal <= this.#width) return ordinal - 1
    throw binding.error('invalid_column_reference', `${clause} position ${ordinal} is not in select list`, node)
  }

  #findName(name: string, node: Node, clause: string): number | undefined {
    const [first, ...others] = this.fields.filter((field) => field.name === name)
    if (!first) return undefined
    if (others.every(({ expression }) => isSameExpression(expression, first.expression)))
      return this.#entries.indexOf(first)
    throw this.#scope.binding.error('ambiguous_column', `${clause} "${name}" is ambiguous`, node)
  }

  #findValue(value: Expression, node: Node): number {
    const { binding } = this.#scope
    let index = this.#entries.findIndex(({ expression }) => isSameExpression(expression, value))
    if (index < 0 && volatilityOf(value) !== 'immutable') {
      // Two bindings of one subquery never look alike, but their text does.
      const spelling = spellingOf(node)
      index = this.#entries.findIndex(({ expression }) => spellingOf(binding.nodeOf(expression)) === spelling)
    }
    if (index >= 0) return index
    checkWidth(this.#entries.length + 1, 'target lists', binding)
    return this.#entries.push({ name: '?column?', expression: value, modifier: NO_MODIFIER }) - 1
  }

  rewrite(rewrite: (value: Expression, index: number) => Expression): void {
    for (const [index, entry] of this.#entries.entries())
      this.#entries[index] = { ...entry, expression: rewrite(entry.expression, index) }
  }

  /** Computes these entries now, so that later steps read the same value. */
  compute(input: Relation, indexes: readonly number[]): Relation {
    const { binding, level } = this.#scope
    const computed: Computed[] = []
    for (const index of indexes) {
      const expression = this.valueAt(index)
      if (expression.kind === 'column') continue
      const entry = required(this.#entries[index], 'output')
      const column = binding.column(entry.name, expression.type, entry.modifier)
      computed.push({ column, expression })
      level.provide([column], 'input')
      this.#entries[index] = { ...entry, expression: binding.noteNode(reference(column), binding.nodeOf(expression)) }
    }
    return compute(input, computed)
  }
}
