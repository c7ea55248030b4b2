/** The names in reach at one point of a PL/pgSQL body, and how SQL there reads them. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { fieldSelection } from '../../functions/record.ts'
import { isRecordType, type RecordField, type RecordType, recordType } from '../../types/record.ts'
import type { SqlType } from '../../types/type.ts'
import { baseOf } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import { call } from '../build.ts'
import type { ModifiedType } from '../type-name.ts'
import type { Variables } from '../variables.ts'
import { notAssigned } from '../variables.ts'

export interface Variable extends ModifiedType {
  readonly name: string
  /** Its place among a call's values. */
  readonly slot: number
  readonly notNull: boolean
  readonly isConstant: boolean
  /** Set on one that takes the type of whatever it is given, as a RECORD does. */
  readonly adapts: boolean
}

export interface TransitionTable {
  readonly slot: number
  readonly fields: readonly RecordField[]
}

/** What holds throughout a body. */
export interface BodyRules {
  /** `use_variable` or `use_column`, for a name that is both. */
  readonly onConflict: string | undefined
  readonly tables: ReadonlyMap<string, TransitionTable>
}

/** A list from the newest name back, so that a statement sees only what was declared before it. */
export class Names {
  readonly rules: BodyRules
  readonly #label: string | undefined
  readonly #entry: readonly [name: string, variable: Variable] | undefined
  readonly #earlier: Names | undefined

  constructor(rules: BodyRules, label: string | undefined, earlier?: Names, entry?: readonly [string, Variable]) {
    this.rules = rules
    this.#label = label
    this.#earlier = earlier
    this.#entry = entry
  }

  /** The start of a block or loop. */
  under(label: string | undefined): Names {
    return new Names(this.rules, label, this)
  }

  with(variable: Variable, name: string = variable.name): Names {
    return new Names(this.rules, this.#label, this, [name, variable])
  }

  /** The variable that a dotted name starts with, with or without its block's label, and the fields that follow it. */
  resolve(names: readonly string[]): { variable: Variable; fields: readonly string[] } | undefined {
    for (let link: Names | undefined = this; link !== undefined; link = link.#earlier) {
      if (link.#entry === undefined) continue
      const [name, variable] = link.#entry
      const length = link.#label === names[0] && name === names[1] ? 2 : name === names[0] ? 1 : 0
      if (length > 0 && (length === names.length || isRecordType(baseOf(variable.type))))
        return { variable, fields: names.slice(length) }
    }
    return undefined
  }
}

export function fieldIndex(variable: Variable, type: RecordType, name: string): number {
  if (type === recordType) throw notAssigned(variable.name)
  const index = type.fields.findIndex((field) => field.name === name)
  if (index < 0) throw sqlError('undefined_column', `record "${variable.name}" has no field "${name}"`)
  return index
}

/** The variables as one statement sees them, at a moment when they have these types. */
export class VariablesInReach implements Variables {
  /** The slots of the variables that it has read and whose types can change. */
  readonly adapting: number[] = []
  readonly #names: Names
  readonly #types: readonly SqlType[]
  readonly #read: (slot: number, type: SqlType) => Expression

  constructor(names: Names, types: readonly SqlType[], read: (slot: number, type: SqlType) => Expression) {
    this.#names = names
    this.#types = types
    this.#read = read
  }

  /** Whether what was bound with it also holds for variables of these types. */
  suits(types: readonly SqlType[]): boolean {
    for (const slot of this.adapting) if (!haveSameShape(this.#types[slot], types[slot])) return false
    return true
  }

  find(names: readonly string[], isColumn: boolean): Expression | undefined {
    const { onConflict } = this.#names.rules
    const found = isColumn && onConflict === 'use_column' ? undefined : this.#names.resolve(names)
    if (found === undefined || found.fields.length > 1) return undefined
    const [field] = found.fields
    const whole = this.read(found.variable)
    const { type } = whole
    const isMissing = field !== undefined && isRecordType(type) && !type.fields.some(({ name }) => name === field)
    if (isColumn && isMissing) return undefined
    if (isColumn && onConflict !== 'use_variable') {
      throw sqlError('ambiguous_column', `column reference "${names.join('.')}" is ambiguous`, {
        detail: 'It could refer to either a PL/pgSQL variable or a table column.',
      })
    }
    if (field === undefined || !isRecordType(type)) return whole
    const index = fieldIndex(found.variable, type, field)
    return call(fieldSelection(type, index), [whole], required(type.fields[index], 'a field').type)
  }

  numbered(number: number): Expression | undefined {
    return this.find([`$${number}`], false)
  }

  table(name: string): ReturnType<Variables['table']> {
    const table = this.#names.rules.tables.get(name)
    return table && { rows: this.#read(table.slot, recordType), fields: table.fields }
  }

  read({ slot, adapts }: Variable): Expression {
    if (adapts && !this.adapting.includes(slot)) this.adapting.push(slot)
    return this.#read(slot, required(this.#types[slot], "a variable's type"))
  }
}

export function haveSameShape(left: SqlType | undefined, right: SqlType | undefined): boolean {
  if (left === right) return true
  if (!left || !right || left.oid !== right.oid) return false
  if (left.element) return haveSameShape(left.element, right.element)
  if (!isRecordType(left) || !isRecordType(right) || left.fields.length !== right.fields.length) return false
  return left.fields.every(
    ({ name, type }, index) => name === right.fields[index]?.name && haveSameShape(type, right.fields[index]?.type),
  )
}
