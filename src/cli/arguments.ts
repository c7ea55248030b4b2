/** The arguments of `furlong DIR`. Each subcommand reads its own. */
import { DIRECTORY, HelpRequest, Syntax } from './syntax.ts'

const HELP = `Run SQL on a Furlong database, and move data in and out of it.

Usage: furlong DIR [-c SQL]... [-f FILE]... [options]
       furlong import DIR FILE    load CSV, TSV or JSON Lines into a table
       furlong export DIR TABLE   write a table or a query to a file
       furlong dump DIR           write the database as SQL
       furlong backup DIR TARGET  copy the database
       furlong migrate DIR URL    move the database to a server
       furlong check DIR          look for damage
       furlong serve DIR          speak PostgreSQL's protocol
       furlong sim [SCENARIO]     run the simulator

Each of those has its own --help.

DIR holds the database, and is created if it is missing. Every -c and -f runs in
order on one session, until the first error. With neither, SQL is read from
standard input, or from a prompt if that is a terminal.

Options:
  -c, --command SQL    run these statements
  -f, --file FILE      run a script, such as a dump; - is standard input
      --format FORMAT  print rows as table (the default), expanded, csv or json
      --exact          in csv, do not guard text that looks like a formula
      --encoding NAME  encoding of scripts that are neither UTF-8 nor UTF-16
  -q, --quiet          print no command tags or notices
  -h, --help           print this help
  -V, --version        print the version

Examples:
  furlong ./data -f schema.sql -f seed.sql
  furlong ./data -c 'select * from account' --format csv > account.csv

Exit code: 0 on success, 1 if the SQL failed or left a transaction open, 2 for
bad arguments or an unreadable file, 128 + the number of a signal.`

export const FORMATS = ['table', 'expanded', 'csv', 'json'] as const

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

const syntax = new Syntax('furlong', HELP, {
  command: { type: 'string', short: 'c', multiple: true },
  file: { type: 'string', short: 'f', multiple: true },
  format: { type: 'string', default: 'table' },
  exact: { type: 'boolean', default: false },
  encoding: { type: 'string' },
  quiet: { type: 'boolean', short: 'q', default: false },
  version: { type: 'boolean', short: 'V' },
})

export function parseArguments(args: readonly string[]): SqlRequest | { readonly kind: 'version' } {
  const { values, positionals, tokens } = syntax.parse(args, [DIRECTORY], 0)
  if (values.version) return { kind: 'version' }
  const [directory] = positionals
  if (!directory) throw syntax.misuse(`name ${DIRECTORY}`)
  if (directory === 'help') throw new HelpRequest(HELP)
  const format = syntax.choice('format', values.format, FORMATS)
  const inputs = tokens.flatMap((token): Input[] => {
    if (token.kind !== 'option' || token.value === undefined) return []
    if (token.name === 'command') return [{ kind: 'command', sql: token.value }]
    return token.name === 'file' ? [{ kind: 'file', path: token.value }] : []
  })
  const { encoding, exact, quiet } = values
  return { kind: 'sql', directory, inputs, encoding, output: { format, exact, quiet } }
}
