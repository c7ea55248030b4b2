/** CREATE FUNCTION and CREATE PROCEDURE. */

import type { CreateFunctionStmt, FunctionParameter, Node, TypeName } from 'libpg-query'
import { MAX_FUNCTION_ARGUMENTS } from '../../../context/limits.ts'
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { FunctionDefinition, ParameterMode } from '../../catalog/objects.ts'
import { isInput, isOutput } from '../../catalog/routine-parameters.ts'
import { declaredOidOf } from '../../catalog/user-types.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import { polymorphicName, triggerType } from '../../types/pseudo.ts'
import { recordType } from '../../types/record.ts'
import { NO_MODIFIER, type SqlType } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import { namesOf, nodesOf } from '../nodes.ts'
import { storeExpression } from '../store/index.ts'
import { columnName, type DefinitionContext, honourOnly, qualifiedName } from './context.ts'
import type { CreateFunction } from './definitions.ts'
import { noteOptions, withOptions, wordOf } from './routine-options.ts'
import { standardBodyOf } from './standard-body.ts'

type Result = Pick<FunctionDefinition, 'returnTypeOid' | 'returnColumns'>

const MODES: Readonly<Record<string, ParameterMode>> = {
  FUNC_PARAM_OUT: 'out',
  FUNC_PARAM_INOUT: 'inout',
  FUNC_PARAM_VARIADIC: 'variadic',
  FUNC_PARAM_TABLE: 'table',
}

function modeOf({ mode = 'FUNC_PARAM_IN' }: FunctionParameter): ParameterMode {
  return MODES[mode] ?? 'in'
}

function invalid(message: string): SqlError {
  return sqlError('invalid_function_definition', message)
}

export function bindCreateFunction(node: CreateFunctionStmt, context: DefinitionContext): CreateFunction {
  honourOnly(node, 'is_procedure', 'replace', 'funcname', 'parameters', 'returnType', 'options', 'sql_body')
  const options = nodesOf(node.options, 'DefElem')
  const option = (name: string): Node | undefined => options.find(({ defname }) => defname === name)?.arg
  const language = languageOf(wordOf(option('language')) ?? (node.sql_body && 'sql'))
  if (language && node.sql_body) throw invalid('inline SQL function body only valid for language SQL')
  noteOptions(options, context)
  const parameters = nodesOf(node.parameters, 'FunctionParameter')
  const inputs = parameters.filter((each) => isInput({ mode: modeOf(each) }))
  const outputs = parameters.filter((each) => isOutput({ mode: modeOf(each) }))
  checkParameters(inputs, outputs)
  if (node.is_procedure) checkProcedureParameters(parameters)
  const routine: CreateFunction['function'] = {
    form: node.is_procedure ? 'procedure' : undefined,
    language,
    modes: parameters.some((each) => modeOf(each) !== 'in') ? parameters.map(modeOf) : undefined,
    args: inputs.map((parameter) => bindArgument(parameter, context)),
    ...resultOf(node, outputs, context),
    returnsSet: node.returnType?.setof ?? false,
    volatility: 'volatile',
    strict: false,
    body: bodyOf(option('as'), node.sql_body && context.statement),
  }
  checkPseudoTypes(routine)
  const name = qualifiedName(namesOf(node.funcname))
  return {
    kind: 'createFunction',
    name,
    replace: node.replace ?? false,
    function: withOptions(routine, options, context),
  }
}

/** A procedure's outputs are always a record, even if there is only one. */
function resultOf(node: CreateFunctionStmt, outputs: readonly FunctionParameter[], context: DefinitionContext): Result {
  if (outputs.length === 0)
    return node.is_procedure ? { returnTypeOid: voidType.oid } : declaredResult(node.returnType, context)
  const result = outputResult(outputs, context)
  if (node.is_procedure) return { ...result, returnTypeOid: recordType.oid }
  if (!node.returnType || declaredResult(node.returnType, context).returnTypeOid === result.returnTypeOid) return result
  const { name } = context.session.catalog.typeByOid(result.returnTypeOid)
  throw invalid(`function result type must be ${name} because of OUT parameters`)
}

function checkPseudoTypes({ language, args, returnColumns = [], returnTypeOid }: CreateFunction['function']): void {
  if ([...args, ...returnColumns].some(({ typeOid }) => typeOid === triggerType.oid))
    throw invalid('a parameter cannot have type trigger')
  if (returnTypeOid === triggerType.oid && !language) throw invalid('SQL functions cannot return type trigger')
  if (returnTypeOid === triggerType.oid && args.length > 0)
    throw invalid('trigger functions cannot have declared arguments')
  const familyOf = (oid: number): boolean | undefined => polymorphicName(oid)?.startsWith('anycompatible')
  for (const family of [returnTypeOid, ...returnColumns.map(({ typeOid }) => typeOid)].map(familyOf)) {
    if (family !== undefined && !args.some(({ typeOid }) => familyOf(typeOid) === family))
      throw invalid('cannot determine result data type')
  }
  const isRange = ({ typeOid }: { readonly typeOid: number }): boolean => polymorphicName(typeOid) === 'anyrange'
  if ([{ typeOid: returnTypeOid }, ...returnColumns].some(isRange) && !args.some(isRange))
    throw invalid('cannot determine result data type')
}

function checkProcedureParameters(parameters: readonly FunctionParameter[]): void {
  for (const [index, parameter] of parameters.entries()) {
    const earlier = parameters.slice(0, index)
    if (earlier.some((each) => modeOf(each) === 'variadic'))
      throw invalid('VARIADIC parameter must be the last parameter')
    if (modeOf(parameter) === 'out' && earlier.some(({ defexpr }) => defexpr))
      throw invalid('procedure OUT parameters cannot appear after one with a default value')
  }
}

/** `table.column%TYPE` is the type that the column has now. */
function typeOf(node: TypeName | undefined, context: DefinitionContext): SqlType {
  if (!node?.pct_type) return context.type(node).type
  const { session } = context
  const {
    relation: { schema, name: table },
    name,
  } = columnName(namesOf(node.names))
  const relation = session.catalog.findRelation(schema, table, session)
  if (relation?.kind !== 'table' && relation?.kind !== 'view')
    throw sqlError('undefined_table', `relation "${table}" does not exist`)
  const column = relation.columns.find((each) => each.name === name)
  if (column === undefined) throw sqlError('undefined_column', `column "${name}" of relation "${table}" does not exist`)
  return session.catalog.typeByOid(declaredOidOf(column))
}

function languageOf(word: string | undefined): FunctionDefinition['language'] {
  if (word === undefined) throw invalid('no language specified')
  if (word === 'sql' || word === 'plpgsql') return word === 'sql' ? undefined : word
  throw unsupported(`LANGUAGE ${word}`, { hint: 'Routines can be written in LANGUAGE sql or plpgsql.' })
}

function checkParameters(inputs: readonly FunctionParameter[], outputs: readonly FunctionParameter[]): void {
  if (inputs.length > MAX_FUNCTION_ARGUMENTS) {
    throw sqlError('too_many_arguments', `functions cannot have more than ${MAX_FUNCTION_ARGUMENTS} arguments`)
  }
  for (const list of [inputs, outputs]) {
    const names = list.flatMap(({ name }) => name ?? [])
    const repeated = names.find((name, index) => names.indexOf(name) !== index)
    if (repeated !== undefined) throw invalid(`parameter name "${repeated}" used more than once`)
  }
  if (inputs.slice(0, -1).some((each) => modeOf(each) === 'variadic'))
    throw invalid('VARIADIC parameter must be the last input parameter')
  if (outputs.some((output) => output.defexpr && !inputs.includes(output))) {
    throw invalid('only input parameters can have default values')
  }
  if (inputs.some((input, index) => !input.defexpr && inputs[index - 1]?.defexpr)) {
    throw invalid('input parameters after one with a default value must also have defaults')
  }
}

function bindArgument(node: FunctionParameter, context: DefinitionContext): FunctionDefinition['args'][number] {
  const { name, argType, defexpr } = node
  if (argType?.setof) throw invalid('functions cannot accept set arguments')
  const type = typeOf(argType, context)
  const pseudo = polymorphicName(type.oid)
  if (modeOf(node) === 'variadic' && !type.element && pseudo !== 'anyarray' && pseudo !== 'anycompatiblearray')
    throw invalid('VARIADIC parameter must be an array')
  if (pseudo && defexpr) throw unsupported('a default for a polymorphic parameter')
  const target = { name: name ?? '', type, modifier: NO_MODIFIER }
  const stored =
    defexpr && storeExpression(context.source(defexpr), context.session, { kind: 'default', target }).stored
  return { name, typeOid: type.oid, default: stored }
}

function outputResult(outputs: readonly FunctionParameter[], context: DefinitionContext): Result {
  const returnColumns = outputs.map(({ name, argType }, index) => ({
    name: name ?? `column${index + 1}`,
    typeOid: typeOf(argType, context).oid,
  }))
  const [only, another] = returnColumns
  return { returnTypeOid: only && !another ? only.typeOid : recordType.oid, returnColumns }
}

function declaredResult(node: TypeName | undefined, context: DefinitionContext): Result {
  if (node === undefined) throw invalid('function result type must be specified')
  if (node.pct_type) return { returnTypeOid: typeOf(node, context).oid }
  return { returnTypeOid: context.type({ ...node, setof: undefined }).type.oid }
}

function bodyOf(quoted: Node | undefined, standard: ParsedStatement | undefined): string {
  if (quoted && standard) throw invalid('duplicate function body specified')
  if (standard) return standardBodyOf(standard)
  const [text, another] = quoted && 'List' in quoted ? namesOf(quoted.List.items) : []
  if (text === undefined) throw invalid('no function body specified')
  if (another !== undefined) throw invalid('only one AS item needed for language "sql"')
  return text
}
