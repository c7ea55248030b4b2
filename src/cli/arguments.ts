import { parseArgs } from 'node:util'
import { systemCode, UsageError } from './errors.ts'

export const HELP = `Run SQL on a Furlong database.

Usage: furlong DIR [-c SQL]... [-f FILE]... [options]
       furlong sim [SCENARIO-FILE] [--seeds N | --seed S] [--html FILE]

DIR holds the database, and is created if it is missing. Every -c and -f runs in
order on one session, until the first error. With neither, SQL is read from
standard input, or from a prompt if that is a terminal.

Options:
  -c, --command SQL    run these statements
  -f, --file FILE      run a script; - is standard input
      --format FORMAT  print rows as table (the default), csv or json
      --exact          in csv, do not guard text that looks like a formula
      --encoding NAME  encoding of scripts that are neither UTF-8 nor UTF-16
  -q, --quiet          print no command tags or notices
  -h, --help           print this help
  -V, --version        print the version

Examples:
  furlong ./data -f schema.sql -f seed.sql
  furlong ./data -c 'select * from account' --format csv > account.csv

Exit code: 0 on success, 1 if the SQL failed or left a transaction open, 2 for
bad arguments or an unreadable script, 128 + the number of a signal.`

const FORMATS = ['table', 'csv', 'json'] as const

export interface OutputOptions {
  readonly format: (typeof FORMATS)[number]
  readonly exact: boolean
  readonly quiet: boolean
}

export type Input =
  { readonly kind: 'command'; readonly sql: string } | { readonly kind: 'file'; readonly path: string }

export interface SqlRequest {
  readonly kind: 'sql'
  readonly directory: string
  readonly inputs: readonly Input[]
  readonly encoding: string | undefined
  readonly output: OutputOptions
}

export type Request = SqlRequest | { readonly kind: 'help' } | { readonly kind: 'version' }

const OPTIONS = {
  command: { type: 'string', short: 'c', multiple: true },
  file: { type: 'string', short: 'f', multiple: true },
  format: { type: 'string', default: 'table' },
  exact: { type: 'boolean', default: false },
  encoding: { type: 'string' },
  quiet: { type: 'boolean', short: 'q', default: false },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'V' },
} as const

export function parseArguments(args: readonly string[]): Request {
  try {
    return toRequest(args)
  } catch (error) {
    if (!(error instanceof Error && systemCode(error)?.startsWith('ERR_PARSE_ARGS'))) throw error
    throw misuse(error.message.replace(/\. To specify a positional.*/s, ''))
  }
}

function toRequest(args: readonly string[]): Request {
  const { values, positionals, tokens } = parseArgs({
    args: attachCommands(args),
    options: OPTIONS,
    allowPositionals: true,
    tokens: true,
  })
  if (values.help) return { kind: 'help' }
  if (values.version) return { kind: 'version' }
  const [directory, extra] = positionals
  if (!directory) throw misuse('name the directory of the database')
  if (extra !== undefined) throw misuse(`unexpected argument "${extra}"; SQL goes after -c, and a script after -f`)
  const format = FORMATS.find((name) => name === values.format)
  if (!format) throw misuse(`unknown format "${values.format}"; the formats are ${FORMATS.join(', ')}`)
  const inputs = tokens.flatMap((token): Input[] => {
    if (token.kind !== 'option' || token.value === undefined) return []
    if (token.name === 'command') return [{ kind: 'command', sql: token.value }]
    return token.name === 'file' ? [{ kind: 'file', path: token.value }] : []
  })
  const { encoding, exact, quiet } = values
  return { kind: 'sql', directory, inputs, encoding, output: { format, exact, quiet } }
}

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

function misuse(message: string): UsageError {
  return new UsageError(`${message}\nTry "furlong --help".`)
}
