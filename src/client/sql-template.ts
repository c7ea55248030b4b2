import { sqlError } from '../context/sql-error.ts'

/** SQL text with its parameters, as the `sql` tag makes it. */
export class SqlTemplate {
  /** The text around the parameters: one piece more than there are values. */
  readonly #pieces: readonly string[]
  readonly values: readonly unknown[]

  constructor(pieces: readonly string[], values: readonly unknown[]) {
    this.#pieces = pieces
    this.values = values
  }

  /** With `$1`, `$2` and so on in place of the values. */
  get text(): string {
    let text = texts.get(this.#pieces)
    if (text === undefined) {
      text = this.#pieces.reduce((joined, piece, index) => `${joined}$${index}${piece}`)
      texts.set(this.#pieces, text)
    }
    return text
  }

  /** A value that is itself a template becomes part of the text. */
  static flatten(strings: readonly string[], values: readonly unknown[]): SqlTemplate {
    const pieces = [strings[0] ?? '']
    const flat: unknown[] = []
    for (const [index, value] of values.entries()) {
      const inner = value instanceof SqlTemplate ? value : new SqlTemplate(['', ''], [value])
      for (const [position, piece] of inner.#pieces.entries())
        pieces.push(position === 0 ? pieces.pop() + piece : piece)
      for (const innerValue of inner.values) flat.push(innerValue)
      pieces.push(`${pieces.pop()}${strings[index + 1]}`)
    }
    return new SqlTemplate(pieces, flat)
  }
}

/** One place in the source always gives the same array, so its text is built and hashed once. */
const texts = new WeakMap<readonly string[], string>()

/**
 * Makes a statement whose interpolated values are parameters, never text. Templates nest.
 *
 * @example
 * await db.query(sql`select * from account where id = ${id}`)
 */
export function sql(strings: TemplateStringsArray, ...values: unknown[]): SqlTemplate {
  if (!Array.isArray(strings?.raw)) {
    throw sqlError('invalid_parameter_value', 'sql is a template tag: write sql`…`, not sql(…)')
  }
  // JavaScript has no text for a piece with an escape it does not know, such as \1 in a pattern.
  if (!strings.every((piece) => typeof piece === 'string')) {
    throw sqlError('invalid_parameter_value', 'the sql template has an invalid escape: double the backslash')
  }
  return values.some((value) => value instanceof SqlTemplate)
    ? SqlTemplate.flatten(strings, values)
    : new SqlTemplate(strings, values)
}
