/** The arguments of a command, which are a fixed list of operands and some options. */
import { type ParseArgsConfig, parseArgs } from 'node:util'
import { systemCode, UsageError } from './errors.ts'

type Options = NonNullable<ParseArgsConfig['options']>
type Parsed<T extends Options> = ReturnType<typeof parseArgs<{ options: T; allowPositionals: true; tokens: true }>>

/** Thrown when help is asked for. It ends the command, which then prints `message` and succeeds. */
export class HelpRequest extends Error {}

export class Syntax<T extends Options> {
  readonly #command: string
  readonly #help: string
  readonly #options: T

  constructor(command: string, help: string, options: T) {
    this.#command = command
    this.#help = help
    this.#options = options
  }

  /** `operands` says what each one is. The first `requiredCount` of them must be there. */
  parse(args: readonly string[], operands: readonly string[], requiredCount: number = operands.length): Parsed<T> {
    if (args.includes('--help') || args.includes('-h')) throw new HelpRequest(this.#help)
    const parsed = this.#parse(args)
    const missing = operands.slice(0, requiredCount).find((_, index) => !parsed.positionals[index])
    if (missing !== undefined) throw this.misuse(`name ${missing}`)
    const extra = parsed.positionals[operands.length]
    if (extra !== undefined) throw this.misuse(`unexpected argument "${extra}"`)
    return parsed
  }

  choice<Choice extends string>(option: string, value: string, choices: readonly Choice[]): Choice {
    const choice = choices.find((name) => name === value)
    if (choice === undefined) throw this.misuse(`unknown ${option} "${value}"; choose from ${choices.join(', ')}`)
    return choice
  }

  misuse(message: string): UsageError {
    return new UsageError(`${message}\nTry "${this.#command} --help".`)
  }

  #parse(args: readonly string[]): Parsed<T> {
    try {
      return parseArgs({ args: attachCommands(args), options: this.#options, allowPositionals: true, tokens: true })
    } catch (error) {
      if (!(error instanceof Error && systemCode(error)?.startsWith('ERR_PARSE_ARGS'))) throw error
      throw this.misuse(error.message.replace(/\. To specify a positional.*/s, ''))
    }
  }
}

export const DIRECTORY = 'the directory of the database'

/** SQL may open with a `--` comment, which `parseArgs` takes for a flag unless it is attached to its option. */
function attachCommands(args: readonly string[]): string[] {
  const attached: string[] = []
  for (const arg of args) {
    const previous = attached.at(-1)
    const isComment = (previous === '-c' || previous === '--command') && /^--.*\s/.test(arg)
    if (isComment) attached.splice(-1, 1, `--command=${arg}`)
    else attached.push(arg)
  }
  return attached
}
