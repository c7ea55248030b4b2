/** The body of a DO statement: the part of PL/pgSQL that has no variables, which migrations use to guard their steps. */
import { type ScanToken, scanSync } from 'libpg-query'
import { CONDITIONS } from '../../context/conditions.ts'
import { type SqlError, sqlError, unsupported } from '../../context/sql-error.ts'
import { checkComplexity } from './complexity.ts'
import { parseStatements } from './parse.ts'

export interface Handler {
  /** SQLSTATEs, or `others`. */
  readonly conditions: readonly string[]
  readonly steps: readonly Step[]
}

/** Expressions and statements are kept as text, and bound only when they are reached. */
export type Step =
  | { readonly kind: 'sql'; readonly text: string }
  | { readonly kind: 'execute'; readonly expression: string }
  | { readonly kind: 'raise'; readonly level: string; readonly format: string; readonly args: readonly string[] }
  | { readonly kind: 'reraise' | 'return' }
  /** The last branch may have no condition. */
  | {
      readonly kind: 'if'
      readonly branches: readonly { readonly condition?: string; readonly steps: readonly Step[] }[]
    }
  /** `body` is the text of the steps that the handlers guard. */
  | { readonly kind: 'guarded'; readonly body: string; readonly handlers: readonly Handler[] }

const CODES: ReadonlyMap<string, string> = new Map(Object.entries(CONDITIONS).map(([name, { code }]) => [name, code]))
const RAISE_LEVELS = ['debug', 'log', 'info', 'notice', 'warning', 'exception']
const ABSENT_STEPS = 'assert case close commit continue exit fetch for foreach get loop move open rollback while'.split(
  ' ',
)
const ENDS_STEPS = ['end', 'else', 'elsif', 'elseif', 'exception', 'when']

export function parseBlock(body: string): Step[] {
  checkComplexity(body)
  return new BlockParser(body).whole()
}

function tokensOf(body: string): ScanToken[] {
  try {
    return body === '' ? [] : scanSync(body).tokens.filter(({ tokenName }) => !tokenName.endsWith('_COMMENT'))
  } catch (cause) {
    throw sqlError('syntax_error', 'malformed or unterminated token in a DO block', { cause })
  }
}

function notInBlocks(feature: string): SqlError {
  return unsupported(`${feature} in a DO block`)
}

class BlockParser {
  /** Tokens are placed by their bytes. */
  readonly #bytes: Buffer
  readonly #tokens: readonly ScanToken[]
  #next = 0
  #returns = 0

  constructor(body: string) {
    this.#bytes = Buffer.from(body)
    this.#tokens = tokensOf(body)
  }

  whole(): Step[] {
    const steps = this.#block()
    this.#take(';')
    if (this.#word() !== undefined) throw this.#unexpected()
    return steps
  }

  #block(): Step[] {
    if (this.#word() === '<<') throw notInBlocks('a label')
    if (this.#take('declare') && this.#word() !== 'begin') throw notInBlocks('a variable')
    this.#expect('begin')
    const [start, returns] = [this.#next, this.#returns]
    const steps = this.#steps()
    const body = this.#textFrom(start)
    const handlers: Handler[] = []
    if (this.#take('exception')) {
      if (this.#returns > returns) throw notInBlocks('RETURN before EXCEPTION')
      do handlers.push(this.#handler())
      while (this.#word() === 'when')
    }
    this.#expect('end')
    return handlers.length > 0 ? [{ kind: 'guarded', body, handlers }] : steps
  }

  #handler(): Handler {
    this.#expect('when')
    const conditions: string[] = []
    do conditions.push(this.#condition())
    while (this.#take('or'))
    this.#expect('then')
    return { conditions, steps: this.#steps() }
  }

  #condition(): string {
    if (this.#take('others')) return 'others'
    const isCode = this.#take('sqlstate')
    const word = this.#word() ?? ''
    const code = isCode ? /^'(\w{5})'$/.exec(word.toUpperCase())?.[1] : CODES.get(word)
    if (code === undefined) throw isCode ? this.#unexpected() : notInBlocks(`the exception condition "${word}"`)
    if (code === CONDITIONS.query_canceled.code) throw notInBlocks('catching a cancellation')
    this.#next++
    return code
  }

  #steps(): Step[] {
    const steps: Step[] = []
    while (!ENDS_STEPS.includes(this.#word() ?? 'end')) {
      steps.push(...this.#step())
      this.#expect(';')
    }
    return steps
  }

  #step(): Step[] {
    const word = this.#word() ?? ''
    if (['begin', 'declare', '<<'].includes(word)) return this.#block()
    if (ABSENT_STEPS.includes(word)) throw notInBlocks(word.toUpperCase())
    if (this.#take('null')) return []
    if (this.#take('if')) return [this.#conditional()]
    if (this.#take('raise')) return [this.#raise()]
    if (this.#take('perform')) return [{ kind: 'sql', text: `select ${this.#expression(';')}` }]
    if (this.#take('execute')) {
      const expression = this.#expression(';', 'using')
      if (this.#word() === 'using') throw notInBlocks('EXECUTE … USING')
      return [{ kind: 'execute', expression }]
    }
    if (!this.#take('return')) return [this.#statement()]
    this.#returns++
    return [{ kind: 'return' }]
  }

  #statement(): Step {
    const text = this.#until(';')
    for (const { node } of parseStatements(text)) {
      if (
        'SelectStmt' in node ||
        'ExplainStmt' in node ||
        'VariableShowStmt' in node ||
        Object.values(node).some((fields) => 'returningClause' in fields)
      )
        throw sqlError('syntax_error', 'query has no destination for result data', {
          hint: 'If you want to discard the results of a SELECT, use PERFORM instead.',
        })
    }
    return { kind: 'sql', text }
  }

  #conditional(): Step {
    const branches: { condition?: string; steps: Step[] }[] = []
    do {
      const start = this.#next
      const condition = this.#expression('then')
      if (this.#tokens.slice(start, this.#next).some(({ text }) => text.toLowerCase() === 'found'))
        throw notInBlocks('FOUND')
      this.#expect('then')
      branches.push({ condition, steps: this.#steps() })
    } while (this.#take('elsif') || this.#take('elseif'))
    if (this.#take('else')) branches.push({ steps: this.#steps() })
    this.#expect('end')
    this.#expect('if')
    return { kind: 'if', branches }
  }

  #raise(): Step {
    if (this.#word() === ';') return { kind: 'reraise' }
    const level = RAISE_LEVELS.find((each) => this.#take(each)) ?? 'exception'
    if (this.#tokens[this.#next]?.tokenName !== 'SCONST') throw notInBlocks('RAISE without a format')
    const format = this.#expression(',', ';', 'using')
    const args: string[] = []
    while (this.#take(',')) args.push(this.#expression(',', ';', 'using'))
    if (this.#word() === 'using') throw notInBlocks('RAISE … USING')
    return { kind: 'raise', level, format, args }
  }

  /** As in PL/pgSQL, it is whatever may follow SELECT. */
  #expression(...ends: string[]): string {
    const text = this.#until(...ends)
    parseStatements(`select ${text}`)
    return text
  }

  /** The text up to the first of these words that is outside brackets. */
  #until(...ends: string[]): string {
    const start = this.#next
    for (let depth = 0, word = this.#word(); depth > 0 || !ends.includes(word ?? ''); word = this.#word()) {
      if (word === undefined) throw this.#unexpected()
      if (word === 'into' && depth === 0 && !['insert', 'merge'].includes(this.#word(-1) ?? ''))
        throw notInBlocks('INTO')
      if (word === '(' || word === '[') depth++
      if (word === ')' || word === ']') depth--
      this.#next++
    }
    if (this.#next === start) throw this.#unexpected()
    return this.#textFrom(start)
  }

  #textFrom(start: number): string {
    return this.#bytes.toString('utf8', this.#tokens[start]?.start, this.#tokens[this.#next - 1]?.end)
  }

  #word(offset = 0): string | undefined {
    return this.#tokens[this.#next + offset]?.text.toLowerCase()
  }

  #take(word: string): boolean {
    if (this.#word() !== word) return false
    this.#next++
    return true
  }

  #expect(word: string): void {
    if (!this.#take(word)) throw this.#unexpected()
  }

  #unexpected(): SqlError {
    const text = this.#tokens[this.#next]?.text
    return sqlError('syntax_error', `syntax error ${text === undefined ? 'at end of input' : `at or near "${text}"`}`)
  }
}
