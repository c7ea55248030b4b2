/** The lock actor usually answers before `send` returns. Here it never does, and the races must end in the same way. */
import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { supervisorOf } from '../../src/client/database.ts'
import { openTestDatabase } from '../support/database.ts'
import { furlongEngine } from '../support/furlong-engine.ts'
import { describeMismatches, parseScript } from '../support/script.ts'
import { runScript } from '../support/script-runner.ts'

const FOLDER = new URL('../sql/races/', import.meta.url)

test.each(readdirSync(FOLDER))('%s', async (file) => {
  const db = await openTestDatabase()
  const { lockTable } = supervisorOf(db)
  const receive = lockTable.receive.bind(lockTable)
  lockTable.receive = (message) => queueMicrotask(() => receive(message))
  const steps = parseScript(readFileSync(new URL(file, FOLDER), 'utf8'))
  await using engine = furlongEngine(db)
  const { outputs, outcomes } = await runScript(engine, steps)
  expect(describeMismatches(file, outputs, outcomes)).toEqual([])
})
