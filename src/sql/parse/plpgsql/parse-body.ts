/** A PL/pgSQL body to a tree, by PostgreSQL's own grammar. */
import { parsePlPgSQLSync } from 'libpg-query'
import type { Condition } from '../../../context/conditions.ts'
import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { checkComplexity } from '../complexity.ts'
import type { WrittenType } from './declarations.ts'
import type { FunctionTree } from './tree.ts'

/** All that the grammar needs to know of a type. */
export type StandIn = 'text' | 'record' | 'refcursor'

export interface Heading {
  readonly name: string
  readonly parameters: readonly { readonly name: string; readonly isOutput: boolean; readonly type: StandIn }[]
  readonly returns: 'value' | 'set' | 'void' | 'trigger' | 'procedure'
}

/** The parser reports no SQLSTATE, so those of its errors that are not 42601 are known by their message. */
const GRAMMAR_CONDITIONS: readonly (readonly [RegExp, Condition])[] = [
  [/^memory exhausted|^stack depth limit/, 'statement_too_complex'],
  [/is declared CONSTANT$/, 'error_in_assignment'],
  [/^unrecognized exception condition|^variable .* does not exist$/, 'undefined_object'],
  [
    /^RETURN( NEXT)? cannot have a parameter in function|^cannot use RETURN|must be of type cursor/,
    'datatype_mismatch',
  ],
  [/must have a default value, since it's declared NOT NULL$/, 'null_value_not_allowed'],
  [/^parameter name .* used more than once/, 'invalid_function_definition'],
  [/^FETCH statement cannot return multiple rows/, 'feature_not_supported'],
]

/** `standIns` are in the order of the body. */
export function parseBody(
  body: string,
  heading: Heading,
  standIns: readonly (readonly [WrittenType, StandIn])[],
): FunctionTree {
  checkComplexity(body)
  let text = ''
  let copied = 0
  for (const [written, standIn] of standIns) {
    text += `${body.slice(copied, written.start)} ${standIn}${written.text.replace(/[^\n]/g, '')} `
    copied = written.end
  }
  const quoted = `'${(text + body.slice(copied)).replaceAll("'", "''")}'`
  const parsed: { plpgsql_funcs: FunctionTree[] } = JSON.parse(
    JSON.stringify(parseRaw(`${headingText(heading)} language plpgsql as ${quoted}`)),
    unwrapNode,
  )
  return required(parsed.plpgsql_funcs[0], 'a parsed body')
}

function headingText({ name, parameters, returns }: Heading): string {
  const quote = (word: string): string => `"${word.replaceAll('"', '""')}"`
  const list = parameters
    .map(
      (each, index) =>
        `${each.isOutput ? 'out ' : ''}${each.name === `$${index + 1}` ? '' : quote(each.name)} ${each.type}`,
    )
    .join(', ')
  if (returns === 'procedure') return `create procedure ${quote(name)}(${list})`
  const [output, another] = parameters.filter(({ isOutput }) => isOutput)
  const type = output ? (another ? 'record' : output.type) : returns === 'value' || returns === 'set' ? 'text' : returns
  return `create function ${quote(name)}(${list}) returns ${returns === 'set' ? 'setof ' : ''}${type}`
}

function parseRaw(statement: string): unknown {
  try {
    return parsePlPgSQLSync(statement)
  } catch (error) {
    if (!(error instanceof Error) || error.name !== 'Error')
      throw sqlError('statement_too_complex', 'statement is too complex', { cause: error })
    const { message } = error
    throw sqlError(GRAMMAR_CONDITIONS.find(([pattern]) => pattern.test(message))?.[1] ?? 'syntax_error', message)
  }
}

/** Turns `{ PLpgSQL_stmt_if: { … } }` into `{ node: 'if', … }`. */
function unwrapNode(_key: string, value: unknown): unknown {
  const [tag, fields] = (typeof value === 'object' && value !== null && Object.entries(value)[0]) || []
  return tag?.startsWith('PLpgSQL_') ? { ...fields, node: tag.replace(/^PLpgSQL_(stmt_)?/, '') } : value
}
