/** A call of a function whose body runs as statements of its own, rather than as part of the caller's. */

import { required } from '../../../context/invariant.ts'
import { unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import type { Implementation } from '../../functions/routine.ts'
import type { SessionServices } from '../../system/session-services.ts'
import type { SqlFunction } from '../../system/sql-function.ts'
import {
  isAnonymousRecord,
  isRecordType,
  type RecordField,
  recordOf,
  recordType,
  SqlRecord,
} from '../../types/record.ts'
import type { Row, SqlType, Value } from '../../types/type.ts'
import { baseOf } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import type { Expression } from '../algebra.ts'
import { Binding } from '../binding.ts'
import { call } from '../build.ts'
import { isKind } from '../nodes.ts'
import { bindBodyQuery, declaredColumns, statementsOf } from './function-body.ts'

const EFFECTS = ['InsertStmt', 'UpdateStmt', 'DeleteStmt', 'MergeStmt', 'intoClause', 'LockingClause']

/** A volatile function reads tables with a snapshot of its own, in which it sees what its caller has written so far. */
export function canInline(definition: FunctionDefinition, binding: Binding): boolean {
  if (definition.language !== undefined) return false
  const [only, second] = statementsOf(definition)
  if (second || !isKind(only?.node, 'SelectStmt') || definition.returnTypeOid === voidType.oid) return false
  if (definition.settings) return false
  const barred = definition.volatility === 'volatile' ? ['RangeVar', ...EFFECTS] : EFFECTS
  return !binding.isExpanding(definition) && !mentions(only.node, barred)
}

function mentions(tree: unknown, kinds: readonly string[]): boolean {
  if (typeof tree !== 'object' || tree === null) return false
  return Object.entries(tree).some(([key, child]) => kinds.includes(key) || mentions(child, kinds))
}

export function argumentsAsParameters({ args }: FunctionDefinition, { catalog }: Binding): Expression[] {
  return args.map(({ typeOid }, index) => ({ kind: 'parameter', index, type: baseOf(catalog.typeByOid(typeOid)) }))
}

/** Whether it gives records whose fields are known only as it runs. Each of its rows is then one such record. */
export function hasOpenResult({ language, returnTypeOid, returnColumns }: FunctionDefinition): boolean {
  return language !== undefined && returnTypeOid === recordType.oid && returnColumns === undefined
}

export function resultColumns(definition: FunctionDefinition, outer: Binding): RecordField[] {
  const declared = declaredColumns(definition, outer.catalog)
  if (declared) return declared
  if (hasOpenResult(definition)) return [{ name: definition.name, type: recordType }]
  if (outer.isExpanding(definition))
    throw unsupported('recursion in a SQL function that returns record without OUT parameters')
  const binding = new Binding(outer.session, outer.binders, {})
  const { node } = required(statementsOf(definition).at(-1), 'the last statement')
  const { fields } = bindBodyQuery(definition, node, argumentsAsParameters(definition, binding), binding)
  return fields.map(({ name, expression }) => ({ name, type: expression.type }))
}

export function nestedScalarCall(routine: SqlFunction, args: readonly Expression[], binding: Binding): Expression {
  if (!isRecordType(routine.returns) || hasOpenResult(routine.definition))
    return nestedCall(routine, args, routine.returns, binding, ([row]) => row?.[0] ?? null)
  const type = isAnonymousRecord(routine.returns)
    ? recordOf(resultColumns(routine.definition, binding).map(({ name, type }) => ({ name, type: baseOf(type) })))
    : routine.returns
  return nestedCall(routine, args, type, binding, ([row]) => (row ? new SqlRecord(type.fields, row) : null))
}

/** Its value is the array of the function's rows. */
export function nestedSetCall(routine: SqlFunction, args: readonly Expression[], binding: Binding): Expression {
  return nestedCall(routine, args, recordType, binding, (rows) => rows)
}

function nestedCall(
  routine: SqlFunction,
  args: readonly Expression[],
  returns: SqlType,
  binding: Binding,
  resultOf: (rows: Row[]) => Value,
): Expression {
  const { definition } = routine
  const { volatility, strict } = definition
  binding.seesOwnWrites ||= volatility === 'volatile'
  function* run(session: SessionServices, ...values: Value[]): Task<Value> {
    return resultOf(yield* session.runSqlFunction(definition, values))
  }
  const implement = (): Implementation<SessionServices> => ({ kind: 'suspending', call: run })
  // Calls are told apart by name, so it has to say which schema's function this is.
  const name = `${routine.schemaName}.${routine.name}`
  return call({ kind: 'scalar', name, args: routine.args, returns, volatility, strict, implement }, args, returns)
}
