/** What compiling any statement of a body needs: its variables, the names in reach, and a way to compile those inside it. */

import { invariant, required } from '../../../context/invariant.ts'
import type { Body } from '../../../sql/bind/plpgsql/body.ts'
import type { Names, Variable } from '../../../sql/bind/plpgsql/names.ts'
import type { ModifiedType } from '../../../sql/bind/type-name.ts'
import type { FunctionDefinition } from '../../../sql/catalog/objects.ts'
import type { Datum, NamedDatum, Step, Steps } from '../../../sql/parse/plpgsql/tree.ts'
import { type RecordField, recordType } from '../../../sql/types/record.ts'
import { truncateName } from '../../../sql/types/text.ts'
import type { SqlType } from '../../../sql/types/type.ts'
import { baseOf } from '../../../sql/types/type.ts'
import { voidType } from '../../../sql/types/void.ts'
import type { EmbeddedSql } from './embedded-sql.ts'
import type { Action } from './frame.ts'
import type { RowTarget, Target } from './targets.ts'

/** What a body gives back. */
export interface Result {
  /** For a trigger, the type of its table's rows. */
  readonly type: SqlType
  /** Those of each row of the result; undefined for a `record` whose fields only the caller knows. */
  readonly columns: readonly RecordField[] | undefined
  /** Whether a value is a row of those columns, and not the only one. */
  readonly isRow: boolean
  readonly isTrigger: boolean
}

export interface BoundCursor {
  readonly query: EmbeddedSql
  readonly args: readonly Target[]
  readonly options: number
}

export abstract class Compiler {
  readonly definition: FunctionDefinition
  readonly body: Body
  readonly result: Result
  /** By slot. The parser's numbers for its datums serve as slots. */
  readonly types: SqlType[]
  readonly outputs: Variable[] = []
  readonly cursors = new Map<Variable, BoundCursor>()
  readonly #variables = new Map<number, Variable>()
  #blockCount = 0

  constructor(definition: FunctionDefinition, body: Body, result: Result) {
    this.definition = definition
    this.body = body
    this.result = result
    this.types = body.tree.datums.map(() => voidType)
  }

  abstract steps(steps: Steps | undefined, names: Names): Action

  /** Must be called in the order of the text, as the parser made its datums in that order. */
  declare(name: string, type: ModifiedType, adapts: boolean = type.type === recordType): Variable {
    const { datums } = this.body.tree
    const wanted = truncateName(name)
    const slot = datums.findIndex(
      (datum, index) => isNamed(datum) && datum.refname === wanted && !this.#variables.has(index),
    )
    const { notnull: notNull = false, isconst: isConstant = false } = this.datum(slot)
    const variable = { ...type, name: wanted, slot, notNull, isConstant, adapts }
    this.#variables.set(slot, variable)
    this.types[slot] = baseOf(type.type)
    return variable
  }

  /** Likewise. The block that the parser adds around a body has no line, and no declarations. */
  declarationsOf({ lineno }: Step): Body['blocks'][number] {
    return lineno ? required(this.body.blocks[this.#blockCount++], "a block's declarations") : []
  }

  datum(slot: number): NamedDatum {
    const datum = this.body.tree.datums[slot]
    invariant(datum !== undefined && isNamed(datum), 'a declared variable')
    return datum
  }

  variable(slot = 0): Variable {
    return required(this.#variables.get(slot), 'a declared variable')
  }

  target(number = 0): Target {
    const datum = this.body.tree.datums[number]
    if (datum?.node === 'recfield') return { variable: this.variable(datum.recparentno), field: datum.fieldname }
    return { variable: this.variable(number), field: undefined }
  }

  rowTarget(datum: Datum): RowTarget {
    if (datum.node === 'row') return (datum.fields ?? []).map(({ varno }) => this.target(varno))
    invariant(datum.node === 'rec', 'a record or a list of targets')
    return this.variable(datum.dno)
  }

  /** The slot of FOUND. */
  get found(): number {
    return this.body.tree.datums.findIndex((datum) => isNamed(datum) && datum.refname === 'found')
  }
}

function isNamed(datum: Datum): datum is NamedDatum {
  return datum.node === 'var' || datum.node === 'rec'
}
