/**
 * Loads a script into a directory with the `furlong` command and into PostgreSQL, opens the directory again, and
 * compares every table, and each query of a second file, value for value.
 */
import { spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { scriptItems } from '../src/cli/script/script.ts'
import { open } from '../src/index.ts'
import { describeDifference } from '../test/support/difference.ts'
import type { EngineSession, Success } from '../test/support/engine.ts'
import { furlongEngine } from '../test/support/furlong-engine.ts'
import { postgresEngine } from './support/postgres-engine.ts'

const TABLES = `
  select quote_ident(table_schema) || '.' || quote_ident(table_name) from information_schema.tables
  where table_type = 'BASE TABLE' and table_schema not in ('pg_catalog', 'information_schema') order by 1`

/** Statements about whole databases must not reach the server, where they would act outside the throwaway one. */
function statementsOf(file: string): string[] {
  const items = [...scriptItems(readFileSync(file, 'utf8'))]
  return items.map(({ text }) => text).filter((text) => !/^(\\|(create|drop|alter)\s+database\b)/i.test(text))
}

function loadWithCommand(directory: string, script: string): void {
  const command = resolve(import.meta.dirname, '../src/cli/main.ts')
  const args = [...process.execArgv, command, directory, '--quiet', '-f', script]
  const { status } = spawnSync(process.execPath, args, { stdio: ['ignore', 'ignore', 'inherit'] })
  if (status !== 0) throw new Error(`furlong could not load ${script}`)
}

async function succeed(postgres: EngineSession, sql: string): Promise<Success> {
  const outcome = await postgres.run(sql)
  if (outcome.kind === 'failure') throw new Error(`PostgreSQL refused ${sql.slice(0, 80)}: ${outcome.message}`)
  return outcome
}

async function compare(directory: string, script: string, reports: readonly string[]): Promise<boolean> {
  loadWithCommand(directory, script)
  await using server = await postgresEngine()
  const loader = await server.session()
  for (const sql of statementsOf(script)) await succeed(loader, sql)

  await using db = await open(directory)
  await using engine = furlongEngine(db)
  const [furlong, postgres] = [await engine.session(), await server.session()]
  const tables = (await succeed(postgres, TABLES)).rows.map(([name]) => ({ sql: `table ${name}`, isOrdered: false }))
  const queries = [{ sql: TABLES, isOrdered: true }, ...tables]
  for (const sql of reports) queries.push({ sql, isOrdered: /\border\s+by\b/i.test(outsideParentheses(sql)) })
  let differing = 0
  for (const { sql, isOrdered } of queries) {
    const expected = await succeed(postgres, sql)
    const difference = describeDifference(expected, await furlong.run(sql), isOrdered)
    const title = sql.trim().replace(/\s+/g, ' ').slice(0, 80)
    console.log(difference ? `DIFFERS ${title}\n${difference}` : `same    ${title} (${expected.rows.length} rows)`)
    if (difference) differing++
  }
  const { ok, problems } = await db.verify()
  for (const problem of problems) console.log(`verify: ${problem}`)
  console.log(`${tables.length} tables and ${reports.length} reports: ${differing} differ`)
  return ok && differing === 0
}

function outsideParentheses(sql: string): string {
  const shorter = sql.replace(/\([^()]*\)/g, ' ')
  return shorter === sql ? sql : outsideParentheses(shorter)
}

const [script, queries] = process.argv.slice(2)
if (script === undefined) {
  console.error('usage: npm run compare -- SCRIPT.sql [QUERIES.sql]')
  process.exit(2)
}
const scratch = mkdtempSync(join(tmpdir(), 'furlong-compare-'))
try {
  if (!(await compare(scratch, script, queries === undefined ? [] : statementsOf(queries)))) process.exitCode = 1
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
