/** The clauses that CREATE FUNCTION and ALTER FUNCTION share. */
import type { AlterFunctionStmt, DefElem, Node } from 'libpg-query'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { bindSet } from '../command.ts'
import { nodesOf, unwrap } from '../nodes.ts'
import type { DefinitionContext } from './context.ts'
import type { AlterFunction } from './definitions.ts'
import { bindFunctionName } from './object-names.ts'
import { checkDistinct, isTrue } from './sequences.ts'

export type RoutineOptions = Pick<FunctionDefinition, 'form' | 'volatility' | 'strict' | 'securityDefiner' | 'settings'>

const VOLATILITIES = ['immutable', 'stable', 'volatile'] as const
const PLANNER_HINTS = ['cost', 'rows', 'parallel', 'leakproof']

export function wordOf(node: Node | undefined): string | undefined {
  return node && 'String' in node ? (node.String.sval ?? '') : undefined
}

export function noteOptions(options: readonly DefElem[], context: DefinitionContext): void {
  checkDistinct(options.filter(({ defname }) => defname !== 'set'))
  for (const { defname = '' } of options) {
    if (defname === 'security') context.passOverRoles('SECURITY')
    else if (PLANNER_HINTS.includes(defname)) context.passOver(defname.toUpperCase(), 'the planner takes no hints')
    else if (!['language', 'as', 'volatility', 'strict', 'set'].includes(defname)) {
      throw unsupported(`${defname.toUpperCase()} in the definition of a function`)
    }
  }
}

export function withOptions<T extends RoutineOptions>(
  old: T,
  options: readonly DefElem[],
  context: DefinitionContext,
): T {
  let { strict, securityDefiner, settings, volatility } = old
  for (const { defname = '', arg } of options) {
    if (old.form === 'procedure' && ['volatility', 'strict', ...PLANNER_HINTS].includes(defname))
      throw sqlError('invalid_function_definition', 'invalid attribute in procedure definition')
    if (defname === 'strict') strict = isTrue(arg)
    else if (defname === 'security') securityDefiner = isTrue(arg) || undefined
    else if (defname === 'set') settings = changedSettings(settings, arg, context)
    else if (defname === 'volatility') volatility = VOLATILITIES.find((word) => word === wordOf(arg)) ?? volatility
  }
  return { ...old, strict, securityDefiner, settings, volatility }
}

function changedSettings(
  old: FunctionDefinition['settings'],
  node: Node | undefined,
  { session }: DefinitionContext,
): FunctionDefinition['settings'] {
  const clause = unwrap(node, 'VariableSetStmt')
  const { kind, name = '' } = clause
  const command = kind === 'VAR_SET_CURRENT' ? undefined : bindSet(clause)
  if (command !== undefined && command.kind !== 'set') return undefined
  const settings = new Map(old?.map((setting) => [setting.name, setting.value]))
  for (const change of command?.changes ?? [{ name, value: session.settings.get(name) }]) {
    if (change.value === undefined) settings.delete(change.name)
    else settings.set(change.name, change.value)
  }
  return settings.size > 0 ? [...settings].map(([name, value]) => ({ name, value })) : undefined
}

export function bindAlterFunction(
  { objtype, func = {}, actions }: AlterFunctionStmt,
  context: DefinitionContext,
): AlterFunction {
  const options = nodesOf(actions, 'DefElem')
  noteOptions(options, context)
  const change: AlterFunction['change'] = (definition) => withOptions(definition, options, context)
  return { kind: 'alterFunction', target: bindFunctionName(objtype, func, context), change }
}
