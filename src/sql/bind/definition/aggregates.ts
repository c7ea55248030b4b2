/** CREATE AGGREGATE. */
import type { DefineStmt, Node, TypeName } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { SupportFunction } from '../../catalog/objects.ts'
import { findRoutines } from '../../system/routines.ts'
import { polymorphicName } from '../../types/pseudo.ts'
import type { SqlType } from '../../types/type.ts'
import { startBinding } from '../binders.ts'
import { isKind, itemsOf, namesOf, nodesOf } from '../nodes.ts'
import { resolveSupport } from '../scalar/user-aggregate.ts'
import { type DefinitionContext, qualifiedName } from './context.ts'
import type { CreateFunction } from './definitions.ts'
import { partsOf } from './object-names.ts'

const HONOURED = ['sfunc', 'stype', 'finalfunc', 'initcond', 'basetype']
/** These only offer quicker ways to the same result. */
const SHORT_CUTS =
  /^(sspace|parallel|sortop|(combine|serial|deserial)func|finalfunc_modify|m(sfunc|invfunc|stype|sspace|initcond|finalfunc\w*))$/

function invalid(message: string): SqlError {
  return sqlError('invalid_function_definition', message)
}

export function bindCreateAggregate(node: DefineStmt, context: DefinitionContext): CreateFunction {
  const options = new Map(
    nodesOf(node.definition, 'DefElem').map(({ defname = '', arg }) => [defname.replace(/1$/, ''), arg]),
  )
  for (const name of options.keys()) {
    if (SHORT_CUTS.test(name)) context.passOver(name.toUpperCase(), 'an aggregate takes its rows one by one')
    else if (!HONOURED.includes(name)) throw unsupported(`CREATE AGGREGATE with ${name.toUpperCase()}`)
  }
  const [stateName, stepName] = [options.get('stype'), options.get('sfunc')]
  if (stateName === undefined) throw invalid('aggregate stype must be specified')
  if (stepName === undefined) throw invalid('aggregate sfunc must be specified')
  const args = argumentTypes(node, options.get('basetype'), context)
  const state = context.type(typeNameOf(stateName)).type
  if (polymorphicName(state.oid) && !args.some(({ type }) => polymorphicName(type.oid)))
    throw invalid('cannot determine transition data type')
  const step = supportFunction(stepName, [state, ...args.map(({ type }) => type)], context)
  if (step.returnTypeOid !== state.oid)
    throw sqlError(
      'datatype_mismatch',
      `return type of transition function ${partsOf(stepName).join('.')} is not ${state.name}`,
    )
  const finalName = options.get('finalfunc')
  const final = finalName && supportFunction(finalName, [state], context)
  const initial = textOf(options.get('initcond'))
  if (initial !== undefined && !polymorphicName(state.oid)) state.parse(initial, context.session)
  if (step.strict && initial === undefined && args[0]?.type.oid !== state.oid)
    throw invalid(
      'must not omit initial value when transition function is strict and transition type is not compatible with input type',
    )
  return {
    kind: 'createFunction',
    name: qualifiedName(namesOf(node.defnames)),
    replace: node.replace ?? false,
    function: {
      form: 'aggregate',
      args: args.map(({ name, type }) => ({ name, typeOid: type.oid })),
      returnTypeOid: final?.returnTypeOid ?? state.oid,
      returnsSet: false,
      volatility: 'immutable',
      strict: false,
      body: '',
      aggregate: { stateTypeOid: state.oid, initial, step: step.callee, final: final?.callee },
    },
  }
}

function typeNameOf(node: Node): TypeName {
  return isKind(node, 'TypeName') ? node.TypeName : { names: [node] }
}

function textOf(node: Node | undefined): string | undefined {
  if (isKind(node, 'Integer')) return String(node.Integer.ival ?? 0)
  if (isKind(node, 'Float')) return node.Float.fval
  return node && partsOf(node).join('.')
}

function argumentTypes(
  { oldstyle, args = [] }: DefineStmt,
  base: Node | undefined,
  context: DefinitionContext,
): { name?: string | undefined; type: SqlType }[] {
  if (oldstyle) {
    if (base === undefined) throw invalid('aggregate input type must be specified')
    return textOf(base)?.toLowerCase() === 'any' ? [] : [{ type: context.type(typeNameOf(base)).type }]
  }
  const [list, directCount] = args
  if (isKind(directCount, 'Integer') && (directCount.Integer.ival ?? 0) >= 0)
    throw unsupported('an ordered-set aggregate')
  return nodesOf(isKind(list, 'List') ? itemsOf(list) : [], 'FunctionParameter').map(({ name, argType, mode }) => {
    if (mode === 'FUNC_PARAM_VARIADIC') throw unsupported('a VARIADIC aggregate')
    return { name, type: context.type(argType).type }
  })
}

/** With polymorphic types it is found as it is declared, and otherwise as a call would find it. */
function supportFunction(
  written: Node,
  types: readonly SqlType[],
  { session }: DefinitionContext,
): { callee: SupportFunction; returnTypeOid: number; strict: boolean } {
  const { schema, name } = qualifiedName(partsOf(written))
  const isPolymorphic = types.some(({ oid }) => polymorphicName(oid))
  const declared = types.map((type) => polymorphicName(type.oid) ?? type)
  const resolved = isPolymorphic ? undefined : resolveSupport(schema, name, types, startBinding(session, {}))
  const routine =
    resolved?.routine ??
    findRoutines(session.catalog, schema, name, session).find(
      ({ args }) => args.length === declared.length && args.every((type, index) => type === declared[index]),
    )
  if (routine?.kind !== 'sql' && routine?.kind !== 'scalar')
    throw sqlError(
      'undefined_function',
      `function ${name}(${types.map((type) => type.name).join(', ')}) does not exist`,
    )
  const returns = resolved?.returns ?? routine.returns
  const type =
    typeof returns === 'string' ? required(session.catalog.findType('pg_catalog', returns, session), 'a type') : returns
  if (routine.kind === 'scalar') return { callee: { name }, returnTypeOid: type.oid, strict: routine.strict }
  const { id, strict, form, returnsSet } = routine.definition
  if (form || returnsSet) throw sqlError('datatype_mismatch', `${name} is not a function that returns one value`)
  return { callee: { functionId: id }, returnTypeOid: type.oid, strict }
}
