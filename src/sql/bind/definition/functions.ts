/** CREATE FUNCTION, for `LANGUAGE sql`. */

import type { CreateFunctionStmt, DefElem, FunctionParameter, Node, TypeName } from 'libpg-query'
import { MAX_FUNCTION_ARGUMENTS } from '../../../context/limits.ts'
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { declaredOidOf } from '../../catalog/user-types.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import { recordType } from '../../types/record.ts'
import { NO_MODIFIER, type SqlType } from '../../types/type.ts'
import { bindSet } from '../command.ts'
import { namesOf, nodesOf } from '../nodes.ts'
import { storeExpression } from '../store/index.ts'
import { columnName, type DefinitionContext, honourOnly, qualifiedName } from './context.ts'
import type { CreateFunction } from './definitions.ts'
import { checkDistinct, isTrue } from './sequences.ts'
import { standardBodyOf } from './standard-body.ts'

type Result = Pick<FunctionDefinition, 'returnTypeOid' | 'returnColumns'>

const VOLATILITIES = ['immutable', 'stable', 'volatile'] as const
const OUTPUT_MODES = ['FUNC_PARAM_OUT', 'FUNC_PARAM_INOUT', 'FUNC_PARAM_TABLE']
const PLANNER_HINTS = ['cost', 'rows', 'parallel', 'leakproof']

function invalid(message: string): SqlError {
  return sqlError('invalid_function_definition', message)
}

export function bindCreateFunction(node: CreateFunctionStmt, context: DefinitionContext): CreateFunction {
  honourOnly(node, 'replace', 'funcname', 'parameters', 'returnType', 'options', 'sql_body')
  const options = nodesOf(node.options, 'DefElem')
  const option = (name: string): Node | undefined => options.find(({ defname }) => defname === name)?.arg
  checkLanguage(wordOf(option('language')) ?? (node.sql_body && 'sql'))
  checkOptions(options, context)
  const parameters = nodesOf(node.parameters, 'FunctionParameter')
  const inputs = parameters.filter(({ mode }) => mode !== 'FUNC_PARAM_OUT' && mode !== 'FUNC_PARAM_TABLE')
  const outputs = parameters.filter(({ mode = '' }) => OUTPUT_MODES.includes(mode))
  checkParameters(inputs, outputs)
  const args = inputs.map((parameter) => bindArgument(parameter, context))
  const result = outputs.length > 0 ? outputResult(outputs, context) : declaredResult(node.returnType, context)
  if (
    outputs.length > 0 &&
    node.returnType &&
    declaredResult(node.returnType, context).returnTypeOid !== result.returnTypeOid
  ) {
    const { name } = context.session.catalog.typeByOid(result.returnTypeOid)
    throw invalid(`function result type must be ${name} because of OUT parameters`)
  }
  return {
    kind: 'createFunction',
    name: qualifiedName(namesOf(node.funcname)),
    replace: node.replace ?? false,
    function: {
      args,
      ...result,
      returnsSet: node.returnType?.setof ?? false,
      volatility: VOLATILITIES.find((word) => word === wordOf(option('volatility'))) ?? 'volatile',
      strict: isTrue(option('strict')),
      settings: settingsOf(options),
      body: bodyOf(option('as'), node.sql_body && context.statement),
    },
  }
}

function wordOf(node: Node | undefined): string | undefined {
  return node && 'String' in node ? (node.String.sval ?? '') : undefined
}

function settingsOf(options: readonly DefElem[]): FunctionDefinition['settings'] {
  const commands = nodesOf(
    options.flatMap(({ defname, arg }) => (defname === 'set' && arg ? arg : [])),
    'VariableSetStmt',
  ).map(bindSet)
  const changes = commands.flatMap((command) => (command.kind === 'set' ? command.changes : []))
  const settings = changes.flatMap(({ name, value }) => (value === undefined ? [] : { name, value }))
  return settings.length > 0 ? settings : undefined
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

function checkLanguage(language: string | undefined): void {
  if (language === undefined) throw invalid('no language specified')
  if (language !== 'sql')
    throw unsupported(`LANGUAGE ${language}`, { hint: 'Functions can be written in LANGUAGE sql.' })
}

function checkOptions(options: readonly DefElem[], context: DefinitionContext): void {
  checkDistinct(options.filter(({ defname }) => defname !== 'set'))
  for (const { defname = '' } of options) {
    if (defname === 'security') context.passOverRoles('SECURITY')
    else if (PLANNER_HINTS.includes(defname))
      context.passOver(defname.toUpperCase(), 'the body is planned with its caller')
    else if (!['language', 'as', 'volatility', 'strict', 'set'].includes(defname)) {
      throw unsupported(`CREATE FUNCTION … ${defname.toUpperCase()}`)
    }
  }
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
  if (inputs.some(({ mode }) => mode === 'FUNC_PARAM_VARIADIC')) throw unsupported('a VARIADIC parameter')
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
  if (
    namesOf(argType?.names)
      .at(-1)
      ?.match(/^any(element|array|nonarray|enum|compatible\w*)?$/)
  ) {
    throw unsupported('a polymorphic parameter')
  }
  const type = typeOf(argType, context)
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
  const { name } = qualifiedName(namesOf(node.names))
  if (name === 'trigger') throw invalid('SQL functions cannot return type trigger')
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
