/** The definitions of functions, procedures and aggregates, as PostgreSQL prints them. Dumps use the same text. */

import { invariant } from '../../context/invariant.ts'
import type { Catalog } from '../catalog/catalog.ts'
import { qualifiedText } from '../catalog/names.ts'
import type { FunctionDefinition, SupportFunction } from '../catalog/objects.ts'
import { isInput, parametersOf, type RoutineParameter } from '../catalog/routine-parameters.ts'
import type { StoredExpression } from '../catalog/stored-sql.ts'
import { quoteIdentifier, quoteLiteral } from '../types/identifier.ts'

/** How the things that a definition mentions are written. */
export interface Spelling {
  type(oid: number): string
  operand(expression: StoredExpression): string
  /** With its schema. */
  routine(id: number): string
}

function phrase(...words: (string | false | undefined)[]): string {
  return words.filter(Boolean).join(' ')
}

function parameterText(
  parameter: RoutineParameter,
  showsMode: boolean,
  withDefault: boolean,
  spelling: Spelling,
): string {
  return phrase(
    showsMode && parameter.mode.toUpperCase(),
    parameter.name && quoteIdentifier(parameter.name),
    spelling.type(parameter.typeOid),
    withDefault && parameter.default && `DEFAULT ${spelling.operand(parameter.default)}`,
  )
}

export function argumentsText(definition: FunctionDefinition, withDefaults: boolean, spelling: Spelling): string {
  const listed = parametersOf(definition).filter(({ mode }) => mode !== 'table')
  const showsIn = definition.form === 'procedure'
  return listed.map((each) => parameterText(each, showsIn || each.mode !== 'in', withDefaults, spelling)).join(', ')
}

/** What names it in DROP and COMMENT. */
export function signatureText(definition: FunctionDefinition, spelling: Spelling): string {
  const types = parametersOf(definition).flatMap((each) => (isInput(each) ? spelling.type(each.typeOid) : []))
  return `${spelling.routine(definition.id)}(${types.join(', ') || (definition.aggregate ? '*' : '')})`
}

/** Undefined for a procedure. */
export function resultText(definition: FunctionDefinition, spelling: Spelling): string | undefined {
  if (definition.form === 'procedure') return undefined
  const columns = parametersOf(definition).filter(({ mode }) => mode === 'table')
  if (columns.length > 0)
    return `TABLE(${columns.map((each) => parameterText(each, false, false, spelling)).join(', ')})`
  return phrase(definition.returnsSet && 'SETOF', spelling.type(definition.returnTypeOid))
}

/** All that follows CREATE [OR REPLACE]. */
export function routineText(definition: FunctionDefinition, spelling: Spelling): string {
  const { id, form = 'function', language = 'sql', volatility, aggregate, settings = [], body } = definition
  const list = argumentsText(definition, true, spelling)
  const heading = `${form.toUpperCase()} ${spelling.routine(id)}(${list || (aggregate ? '*' : '')})`
  if (aggregate) {
    const named = (callee: SupportFunction): string =>
      'name' in callee ? quoteIdentifier(callee.name) : spelling.routine(callee.functionId)
    const options = [
      `SFUNC = ${named(aggregate.step)}`,
      `STYPE = ${spelling.type(aggregate.stateTypeOid)}`,
      aggregate.final && `FINALFUNC = ${named(aggregate.final)}`,
      aggregate.initial !== undefined && `INITCOND = ${quoteLiteral(aggregate.initial)}`,
    ]
    return `${heading} (${options.filter(Boolean).join(', ')})`
  }
  const result = resultText(definition, spelling)
  const traits = phrase(
    volatility !== 'volatile' && volatility.toUpperCase(),
    definition.strict && 'STRICT',
    definition.securityDefiner && 'SECURITY DEFINER',
  )
  const lines = [heading, result && `RETURNS ${result}`, `LANGUAGE ${language}`, traits, ...settings.map(setClause)]
  let tag = `$${form}$`
  while (body.includes(tag.slice(0, -1))) tag = `${tag.slice(0, -1)}x$`
  return `${lines.filter(Boolean).join('\n ')}\nAS ${tag}${body}${tag}`
}

/** A search path is kept as a list of names, already quoted. */
function setClause({ name, value }: { readonly name: string; readonly value: string }): string {
  const items = name === 'search_path' ? (value.match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? ['']) : undefined
  const values = items?.map((item) => item.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"')) ?? [value]
  return `SET ${name.split('.').map(quoteIdentifier).join('.')} TO ${values.map(quoteLiteral).join(', ')}`
}

export function qualifiedRoutineName(catalog: Catalog, id: number): string {
  const routine = catalog.get(id)
  invariant(routine?.kind === 'function', 'a routine')
  return qualifiedText(catalog, routine)
}
