/** The text after EXECUTE. It sees none of the body's variables, but only what USING gives it and a trigger's tables. */
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import { isQuery } from '../../../sql/bind/bind-query.ts'
import { constant } from '../../../sql/bind/build.ts'
import { type Names, VariablesInReach } from '../../../sql/bind/plpgsql/names.ts'
import type { Variables } from '../../../sql/bind/variables.ts'
import { type ParsedStatement, parseStatements } from '../../../sql/parse/parse.ts'
import type { Sql } from '../../../sql/parse/plpgsql/tree.ts'
import { splitScript } from '../../../sql/parse/split.ts'
import { asParameter, classify, type Ready } from './embedded-sql.ts'
import { Formula, type TypedValue } from './formula.ts'
import type { Frame } from './frame.ts'

export class DynamicSql {
  readonly #text: Formula
  readonly #args: readonly Formula[]
  readonly #names: Names

  constructor(text: Sql, args: readonly Sql[] | undefined, names: Names) {
    this.#text = new Formula(text, names)
    this.#args = (args ?? []).map((arg) => new Formula(arg, names))
    this.#names = names
  }

  /** The text may hold any number of statements. */
  *script(frame: Frame): Task<Ready[]> {
    const { type, value } = yield* this.#text.typed(frame)
    if (value === null) throw sqlError('null_value_not_allowed', 'query string argument of EXECUTE is null')
    const args: TypedValue[] = []
    for (const arg of this.#args) args.push(yield* arg.typed(frame))
    const statements = [...splitScript(type.format(value, frame.execution))].flatMap(({ text }) =>
      parseStatements(text),
    )
    return statements.map((parsed) => this.#ready(parsed, args, frame))
  }

  *query(frame: Frame): Task<Ready> {
    const [only, another] = yield* this.script(frame)
    if (only !== undefined && another === undefined) return only
    throw sqlError('invalid_cursor_definition', `cannot open ${another ? 'multi-query plan' : 'empty query'} as cursor`)
  }

  #ready(parsed: ParsedStatement, args: readonly TypedValue[], { values, types }: Frame): Ready {
    const parameters = [...values, ...args.map(({ value }) => value)]
    const read: typeof asParameter = isQuery(parsed)
      ? asParameter
      : (index, type) => constant(type, parameters[index] ?? null)
    const variables: Variables = {
      find: () => undefined,
      numbered: (number) => {
        const arg = args[number - 1]
        return arg && read(values.length + number - 1, arg.type)
      },
      table: (name) => new VariablesInReach(this.#names, types, read).table(name),
    }
    return { statement: classify({ ...parsed, variables }), text: parsed.text, parameters }
  }
}
