/**
 * SEARCH and CYCLE. Each adds columns to a recursive query, which its first term starts and its second carries on
 * from the row that it was made from.
 */

import type { CommonTableExpr, Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import { parseExpression } from '../../parse/parse.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Column, Expression } from '../algebra.ts'
import { type Binding, Scope } from '../binding.ts'
import { filter } from '../build.ts'
import { namesOf } from '../nodes.ts'
import type { Field, Query } from '../scope.ts'
import { unify } from '../typing/common-type.ts'
import { computeFields, fieldsOf } from './selection.ts'

/** Its formulas read the term's columns as `this.c0` and so on, and its own value in the earlier row as `last.role`. */
interface AddedColumn {
  /** Undefined if it is not part of the result. */
  readonly name: string | undefined
  readonly role: string
  readonly first: string
  readonly next: string
}

export class Trail {
  readonly #added: AddedColumn[] = []
  readonly #marks: Field[] = []
  readonly #node: CommonTableExpr
  readonly #names: readonly string[]
  readonly #binding: Binding

  /** `names` are those of the query's own columns. */
  constructor(node: CommonTableExpr, names: readonly string[], scope: Scope) {
    this.#node = node
    this.#names = names
    this.#binding = scope.binding
    const { search_clause: search, cycle_clause: cycle } = node
    const keys = search && this.#keys(search.search_col_list, 'search')
    if (search?.search_breadth_first)
      this.#add(search.search_seq_column, 'sequence', `row(0::int8, ${keys})`, `row(last.depth + 1, ${keys})`)
    else if (search) this.#addPath(search.search_seq_column, 'sequence', `row(${keys})`)
    if (cycle) {
      const row = `row(${this.#keys(cycle.cycle_col_list, 'cycle')})`
      const { values } = unify(
        [scope.bind(cycle.cycle_mark_value), scope.bind(cycle.cycle_mark_default)],
        'CYCLE',
        scope.binding,
      )
      this.#marks = values.map((expression, at) => ({
        name: at === 0 ? 'seen' : 'unseen',
        expression,
        modifier: NO_MODIFIER,
      }))
      this.#add(
        cycle.cycle_mark_column,
        'mark',
        'mark.unseen',
        `case when ${row} = any (last.path) then mark.seen else mark.unseen end`,
      )
      this.#addPath(cycle.cycle_path_column, 'path', row)
    }
    if (search?.search_breadth_first) this.#add(undefined, 'depth', '0::int8', 'last.depth + 1')
  }

  /** The added columns that the query gives. */
  get names(): string[] {
    return this.#added.flatMap(({ name }) => name ?? [])
  }

  start(term: Query): Query {
    return this.#extend(term, [], 'first')
  }

  /** `previous` are the added columns of the round before. A row that closed a cycle leads to no others. */
  carryOn(term: Query, previous: readonly Column[]): Query {
    const last = fieldsOf(previous).map((field, at) => ({ ...field, name: required(this.#added[at], 'a column').role }))
    // A star does not include them.
    const isPrevious = ({ expression }: Field): boolean =>
      expression.kind === 'column' && previous.some(({ id }) => id === expression.id)
    const fields =
      term.fields.length > this.#names.length ? term.fields.filter((field) => !isPrevious(field)) : term.fields
    const isOpen = this.#node.cycle_clause && this.#bind('last.mark <> mark.seen', [], last)
    const own = { ...term, fields, relation: filter(term.relation, isOpen) }
    return fields.length === this.#names.length ? this.#extend(own, last, 'next') : own
  }

  #extend(term: Query, last: readonly Field[], formula: 'first' | 'next'): Query {
    const computed = computeFields(term, this.#binding)
    const own = computed.fields.map((field, at) => ({ ...field, name: `c${at}` }))
    const added = this.#added.map((column) => ({
      name: column.name ?? column.role,
      expression: this.#bind(column[formula], own, last),
      modifier: NO_MODIFIER,
    }))
    return { ...computed, fields: [...computed.fields, ...added] }
  }

  #bind(formula: string, own: readonly Field[], last: readonly Field[]): Expression {
    const items = [
      { name: 'this', fields: own },
      { name: 'last', fields: last },
      { name: 'mark', fields: this.#marks },
    ]
    const scope = new Scope(this.#binding).in('SELECT', items)
    return this.#binding.within({}, () => scope.bind(parseExpression(formula).node))
  }

  #addPath(name: string | undefined, role: string, row: string): void {
    this.#add(name, role, `array[${row}]`, `last.${role} || array[${row}]`)
  }

  #add(name: string | undefined, role: string, first: string, next: string): void {
    if (name !== undefined && [...this.#names, ...this.names].includes(name))
      throw this.#malformed(`column name "${name}" is already used in WITH query "${this.#node.ctename}"`)
    this.#added.push({ name, role, first, next })
  }

  #keys(list: readonly Node[] | undefined, clause: 'search' | 'cycle'): string {
    const keys = namesOf(list).map((name, at, all) => {
      if (!this.#names.includes(name)) throw this.#malformed(`${clause} column "${name}" not in WITH query column list`)
      if (all.indexOf(name) < at)
        throw this.#binding.error(
          'duplicate_column',
          `${clause} column "${name}" specified more than once`,
          this.#node.location,
        )
      return `this.c${this.#names.indexOf(name)}`
    })
    return keys.join(', ')
  }

  #malformed(message: string): SqlError {
    return this.#binding.error('syntax_error', message, this.#node.location)
  }
}
