/** Reads the arguments that every statement-taking method shares: text and parameters, or a template; then options. */
import { Parameters } from '../actors/index.ts'
import { badArgument, checkOptions, type Rules } from './options.ts'
import { SqlTemplate } from './sql-template.ts'

export interface Call<Options> {
  readonly text: string
  readonly parameters: Parameters
  readonly options: Partial<Options>
}

export function readCall<Options extends object>(
  source: string | SqlTemplate,
  second: readonly unknown[] | Options | undefined,
  third: Options | undefined,
  rules: Rules<Options>,
): Call<Options> {
  if (typeof source === 'string') {
    if (second !== undefined && second !== null && !isList(second)) {
      throw badArgument('parameters must be an array', 'Options come third: query(text, [], options).')
    }
    return {
      text: source,
      parameters: second ? new Parameters(second) : Parameters.NONE,
      options: readOptions(third, rules),
    }
  }
  if (!(source instanceof SqlTemplate)) throw badArgument('a statement must be a string or a sql`…` template')
  if (isList(second)) throw badArgument('a sql`…` template carries its own parameters')
  return { text: source.text, parameters: new Parameters(source.values), options: readOptions(second ?? third, rules) }
}

function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value)
}

export function readOptions<Options extends object>(
  options: Options | undefined,
  rules: Rules<Options>,
): Partial<Options> {
  return options === undefined ? {} : { ...checkOptions(options, rules) }
}
