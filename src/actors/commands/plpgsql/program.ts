/** Compiles a PL/pgSQL body to closures, once for all sessions. Its SQL is bound only when it is reached. */

import { invariant } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { bindBody, plain } from '../../../sql/bind/plpgsql/body.ts'
import { Names, type TransitionTable, type Variable } from '../../../sql/bind/plpgsql/names.ts'
import { declaredColumns } from '../../../sql/bind/scalar/function-body.ts'
import { applySettings } from '../../../sql/bind/sql-function.ts'
import type { Catalog } from '../../../sql/catalog/catalog.ts'
import { formatType } from '../../../sql/catalog/names.ts'
import type { FunctionDefinition, TriggerDefinition } from '../../../sql/catalog/objects.ts'
import type { TriggerFiring } from '../../../sql/execute/execution.ts'
import type { Step, StepKind, Steps } from '../../../sql/parse/plpgsql/tree.ts'
import { SqlArray } from '../../../sql/types/array/sql-array.ts'
import { arrayOf } from '../../../sql/types/array.ts'
import { boolType } from '../../../sql/types/boolean.ts'
import { int4Type, oidType } from '../../../sql/types/integer.ts'
import { triggerType } from '../../../sql/types/pseudo.ts'
import { isRecordType, type RecordType, recordType } from '../../../sql/types/record.ts'
import { nameType, textType } from '../../../sql/types/text.ts'
import type { SqlType, Value } from '../../../sql/types/type.ts'
import { variantName } from '../../query/query-plan.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import { compileAssignment } from './assignments.ts'
import { compileBlock } from './blocks.ts'
import { Cached } from './cached.ts'
import { Compiler, type Result } from './compiler.ts'
import { compileCase, compileExit, compileIf, inSequence } from './control.ts'
import { compileClose, compileFetch, compileOpen } from './cursors.ts'
import { compileAssert, compileGetDiagnostics, compileRaise } from './diagnostics.ts'
import type { Action } from './frame.ts'
import { compileCursorLoop, compileForeach, compileIntegerLoop, compileQueryLoop, compileWhile } from './loops.ts'
import { compileReturn, compileReturnNext, compileReturnQuery } from './results.ts'
import { compileCall, compileConclusion, compileExecute, compilePerform, compileSql } from './statements.ts'

export interface Program {
  readonly definition: FunctionDefinition
  readonly signature: string
  readonly action: Action
  readonly result: Result
  /** By slot, as a call begins. */
  readonly types: readonly SqlType[]
  readonly values: readonly Value[]
  readonly inputs: readonly Variable[]
  readonly outputSlots: readonly number[]
  /** Of NEW, OLD and the TG_ variables. */
  readonly triggerSlots: ReadonlyMap<string, number>
  readonly tables: ReadonlyMap<string, TransitionTable>
}

/** A trigger's function is compiled for each trigger that calls it. */
type TriggerUse = Pick<TriggerFiring, 'trigger' | 'table'>

const TRIGGER_VARIABLES: Readonly<Record<string, SqlType>> = {
  tg_name: nameType,
  tg_when: textType,
  tg_level: textType,
  tg_op: textType,
  tg_relid: oidType,
  tg_relname: nameType,
  tg_table_name: nameType,
  tg_table_schema: nameType,
  tg_nargs: int4Type,
  tg_argv: arrayOf(textType),
}

/** As PostgreSQL names them in errors. The rest go by their keywords. */
const STEP_NAMES: Partial<Record<StepKind, string>> = {
  block: 'statement block',
  assign: 'assignment',
  fori: 'FOR with integer loop variable',
  fors: 'FOR over SELECT rows',
  forc: 'FOR over cursor',
  dynfors: 'FOR over EXECUTE statement',
  foreach_a: 'FOREACH over array',
  execsql: 'SQL statement',
  dynexecute: 'EXECUTE',
  getdiag: 'GET DIAGNOSTICS',
}

/** Of one function or trigger, for different search paths and temporary schemas. */
const MAX_VARIANTS = 256

const programs = new WeakMap<FunctionDefinition | TriggerDefinition, Map<string, Cached<Program>>>()

export function programOf(definition: FunctionDefinition, execution: StatementExecution, use?: TriggerUse): Program {
  const owner = use?.trigger ?? definition
  const variants = programs.get(owner) ?? new Map<string, Cached<Program>>()
  const key = variantName(execution.session.settings.planKey, execution.temporarySchema)
  const known = variants.get(key)
  if (known?.value.definition === definition && known.isCurrent(execution)) return known.value
  if (use === undefined && definition.returnTypeOid === triggerType.oid)
    throw sqlError('feature_not_supported', 'trigger functions can only be called as triggers')
  const made = new Cached(execution, () => compile(definition, execution, use))
  for (const oldest of variants.keys()) {
    if (variants.size < MAX_VARIANTS) break
    variants.delete(oldest)
  }
  programs.set(owner, variants.set(key, made))
  return made.value
}

/** Throws what compiling it would. */
export function checkProgram(definition: FunctionDefinition, execution: StatementExecution): void {
  const restoreSettings = applySettings(definition, execution)
  compile(definition, execution, undefined)
  restoreSettings()
}

/** That of NEW and OLD, which have no fields while the function has no table. */
function rowTypeOf(
  { returnTypeOid }: FunctionDefinition,
  use: TriggerUse | undefined,
  catalog: Catalog,
): RecordType | undefined {
  if (returnTypeOid !== triggerType.oid) return undefined
  const type = use ? catalog.typeByOid(use.table.id) : recordType
  invariant(isRecordType(type), "a relation's row type")
  return type
}

function triggerConstants({ trigger, table }: TriggerUse, catalog: Catalog): Record<string, Value> {
  const { args } = trigger
  return {
    tg_name: trigger.name,
    tg_when: trigger.timing,
    tg_level: trigger.level,
    tg_relid: table.id,
    tg_relname: table.name,
    tg_table_name: table.name,
    tg_table_schema: catalog.schemaNameOf(table),
    tg_nargs: args.length,
    tg_argv: args.length === 0 ? null : new SqlArray(args, [{ lower: 0, length: args.length }]),
  }
}

function compile(definition: FunctionDefinition, execution: StatementExecution, use: TriggerUse | undefined): Program {
  const rowType = rowTypeOf(definition, use, execution.catalog)
  const body = bindBody(definition, execution, rowType)
  const compiler = new BodyCompiler(definition, body, resultOf(definition, rowType, execution))
  const tables = new Map<string, TransitionTable>()
  for (const name of [use?.trigger.oldTable ?? [], use?.trigger.newTable ?? []].flat())
    tables.set(name, { slot: compiler.types.push(recordType) - 1, fields: rowType?.fields ?? [] })
  let names = new Names({ onConflict: body.onConflict, tables }, definition.name)
  const inputs: Variable[] = []
  for (const [index, { name, type, isInput, isOutput }] of body.parameters.entries()) {
    const variable = compiler.declare(name, type)
    names = names.with(variable).with(variable, `$${index + 1}`)
    if (isInput) inputs.push(variable)
    if (isOutput) compiler.outputs.push(variable)
  }
  const special = { ...(rowType && { new: rowType, old: rowType, ...TRIGGER_VARIABLES }), found: boolType }
  const constants: Record<string, Value> = { ...(use && triggerConstants(use, execution.catalog)), found: false }
  const values = compiler.types.map((): Value => null)
  const triggerSlots = new Map<string, number>()
  for (const [name, type] of Object.entries(special)) {
    const variable = compiler.declare(name, plain(type))
    names = names.with(variable)
    triggerSlots.set(name, variable.slot)
    values[variable.slot] = constants[name] ?? null
  }
  const action = compileBlock(body.tree.action, names, compiler)
  const { types, result, outputs } = compiler
  const argumentTypes = definition.args.map(({ typeOid }) => formatType(execution, typeOid))
  return {
    definition,
    signature: definition.id === 0 ? definition.name : `${definition.name}(${argumentTypes.join(',')})`,
    action,
    result,
    types,
    values,
    inputs,
    outputSlots: outputs.map(({ slot }) => slot),
    triggerSlots,
    tables,
  }
}

function resultOf(
  definition: FunctionDefinition,
  rowType: RecordType | undefined,
  { catalog }: StatementExecution,
): Result {
  if (rowType !== undefined) return { type: rowType, columns: rowType.fields, isRow: true, isTrigger: true }
  const type = catalog.typeByOid(definition.returnTypeOid)
  const isRow = isRecordType(type) && definition.form !== 'procedure'
  return { type, columns: declaredColumns(definition, catalog), isRow, isTrigger: false }
}

class BodyCompiler extends Compiler {
  steps(steps: Steps = [], names: Names): Action {
    return inSequence(steps.map((step) => ({ place: placeOf(step), action: this.#step(step, names) })))
  }

  #step(step: Step, names: Names): Action {
    switch (step.node) {
      case 'block':
        return compileBlock(step, names, this)
      case 'assign':
        return compileAssignment(step, names, this)
      case 'if':
        return compileIf(step, names, this)
      case 'case':
        return compileCase(step, names, this)
      case 'loop':
      case 'while':
        return compileWhile(step, names, this)
      case 'fori':
        return compileIntegerLoop(step, names, this)
      case 'fors':
      case 'dynfors':
        return compileQueryLoop(step, names, this)
      case 'forc':
        return compileCursorLoop(step, names, this)
      case 'foreach_a':
        return compileForeach(step, names, this)
      case 'exit':
        return compileExit(step, names)
      case 'return':
        return compileReturn(step, names, this)
      case 'return_next':
        return compileReturnNext(step, names, this)
      case 'return_query':
        return compileReturnQuery(step, names, this)
      case 'raise':
        return compileRaise(step, names)
      case 'assert':
        return compileAssert(step, names)
      case 'getdiag':
        return compileGetDiagnostics(step, this)
      case 'execsql':
        return compileSql(step, names, this)
      case 'dynexecute':
        return compileExecute(step, names, this)
      case 'perform':
        return compilePerform(step, names, this)
      case 'call':
        return compileCall(step, names)
      case 'open':
        return compileOpen(step, names, this)
      case 'fetch':
        return compileFetch(step, names, this)
      case 'close':
        return compileClose(step, this)
      case 'commit':
      case 'rollback':
        return compileConclusion(step)
    }
  }
}

function placeOf({ node, lineno }: Step): string {
  return lineno ? `line ${lineno} at ${STEP_NAMES[node] ?? node.toUpperCase().replace('_', ' ')}` : ''
}
