/** `furlong migrate`: moves a whole database to a server in one transaction, which commits only if every table agrees. */
import { supervisorOf } from '../../client/database.ts'
import { isServerUrl } from '../../client/directory.ts'
import { sqlError } from '../../context/sql-error.ts'
import { open, type Transaction } from '../../index.ts'
import { openExisting } from '../directory.ts'
import { Definitions } from '../dump/definitions.ts'
import { Dump } from '../dump/dump-command.ts'
import { type Io, writeLines } from '../io.ts'
import { printable } from '../output/display.ts'
import { counted, Progress } from '../progress.ts'
import { DIRECTORY, Syntax } from '../syntax.ts'
import { refusedDefinitions, requireEmpty, requireTransactionalDefinitions, triggersOf } from './checks.ts'
import { copyRows, summarize } from './rows.ts'

const HELP = `Move a database to an empty one on a PostgreSQL-compatible server.

Usage: furlong migrate DIR URL [options]

Options:
      --check             only say whether it can be moved
      --without-triggers  leave out the triggers whose functions are TypeScript
  -q, --quiet             print no progress and no summary

DIR is not changed. To keep the password out of the URL, set PGPASSWORD.

Example:
  furlong migrate ./data postgres://app@db.internal/shop`

const syntax = new Syntax('furlong migrate', HELP, {
  check: { type: 'boolean', default: false },
  'without-triggers': { type: 'boolean', default: false },
  quiet: { type: 'boolean', short: 'q', default: false },
})

export async function runMigrate(args: readonly string[], io: Io): Promise<number> {
  // Counted here, since the usual message would quote an argument that may hold a password.
  const { values, positionals } = syntax.parse(args, [DIRECTORY, 'the URL of the server', ...args], 2)
  const [directory = '', url = '', extra] = positionals
  if (!isServerUrl(url) || extra !== undefined) throw syntax.misuse('name a directory, and then one postgres:// URL')
  await using source = await openExisting(directory)
  await using target = await open(url, { idleTransactionTimeout: 0 })
  await using progress = new Progress(io, values.quiet, 'checking the target')
  const definitions = new Definitions(supervisorOf(source).data.published.catalog, false)
  const dump = new Dump(definitions, false, progress)

  await requireEmpty(target)
  await requireTransactionalDefinitions(target)
  const obstacles = [
    ...(values['without-triggers'] ? [] : triggersOf(definitions)),
    ...(await refusedDefinitions(target, [...dump.beforeRows(), ...dump.afterRows()].flat())),
  ]
  if (obstacles.length > 0) {
    const message = `${counted(obstacles.length, 'thing')} cannot be moved, so nothing was`
    throw sqlError('feature_not_supported', message, { detail: obstacles.join('\n') })
  }
  const report = values.check
    ? ['The target is empty, and accepts every definition.']
    : await source.transaction(
        (from) => target.transaction((to) => move(dump, definitions, from, to, progress), { signal: io.stop }),
        { isolation: 'repeatable read', readOnly: true },
      )
  progress.erase()
  if (!values.quiet) await writeLines(io.stdout, report.map(printable))
  return 0
}

/** Gives the lines of the summary. */
async function move(
  dump: Dump,
  definitions: Definitions,
  from: Transaction,
  to: Transaction,
  progress: Progress,
): Promise<string[]> {
  const tables = dump.tables.filter(({ materialized }) => !materialized)
  progress.describe = () => 'creating the schema'
  await to.query('SET LOCAL check_function_bodies = false')
  for (const statement of [...dump.beforeRows()].flat()) await to.query(statement)
  for (const [index, table] of tables.entries()) {
    let rowCount = 0
    progress.describe = () =>
      `moving table ${index + 1} of ${tables.length}, ${table.name}: ${counted(rowCount, 'row')}`
    await copyRows(table, definitions, from, to, (count) => {
      rowCount += count
    })
  }
  progress.describe = () => 'building indexes and checking constraints'
  const rest = [await dump.positions(from), dump.refreshes(), ...dump.afterRows()]
  for (const statement of rest.flat()) await to.query(statement)

  const lines: string[] = []
  for (const table of tables) {
    const name = definitions.name(table)
    progress.describe = () => `comparing ${name}`
    const here = await summarize(table, definitions, from)
    const there = await summarize(table, definitions, to)
    if (here !== there) {
      throw sqlError('data_exception', `table ${name} differs on the server, so nothing was moved`, {
        detail: `Here it has ${here}, and there ${there}.`,
      })
    }
    lines.push(`${name}: ${here}`)
  }
  return [...lines, `Moved ${counted(tables.length, 'table')}. Counts and checksums agree.`]
}
