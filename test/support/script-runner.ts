/**
 * Runs the steps of a script on an engine. After each step it waits until every statement has either ended or is
 * waiting for a lock, so the output does not depend on timing.
 */
import { setImmediate } from 'node:timers/promises'
import type { Engine, EngineSession, Failure, Outcome, Success, TextRow } from './engine.ts'
import type { Outputs, Step } from './script.ts'

interface Running {
  readonly step: Step
  readonly outcome: Promise<Outcome>
  ended: boolean
}

export interface ScriptRun {
  readonly outputs: Outputs
  readonly outcomes: ReadonlyMap<Step, Outcome>
}

export async function runScript(engine: Engine, steps: readonly Step[]): Promise<ScriptRun> {
  const sessions = new Map<string, EngineSession>()
  const outputs = new Map<Step, string[]>()
  const outcomes = new Map<Step, Outcome>()
  let blocked: Running[] = []
  for (const step of steps) {
    const earlier = blocked.find((running) => running.step.session === step.session)
    if (earlier) {
      outputs.set(step, [`not run: the session is still blocked at line ${earlier.step.line}`])
      return { outputs, outcomes }
    }
    const session = sessions.get(step.session) ?? (await engine.session())
    sessions.set(step.session, session)
    const current = start(session, step)
    if (sessions.size === 1 || step.options.has('wait')) await current.outcome
    await settle(engine, [current, ...blocked])
    const output = current.ended ? [] : ['blocks']
    for (const running of [current, ...blocked].filter(({ ended }) => ended)) {
      const outcome = await running.outcome
      const lines = render(running.step, outcome)
      outcomes.set(running.step, outcome)
      if (running === current) output.push(...lines)
      else output.push(...(lines.length > 0 ? lines : ['done']).map((line) => `${running.step.session}: ${line}`))
    }
    outputs.set(step, output)
    blocked = [...blocked, current].filter(({ ended }) => !ended)
  }
  for (const { step } of blocked) outputs.get(step)?.push('still blocked when the script ends')
  return { outputs, outcomes }
}

function start(session: EngineSession, step: Step): Running {
  const running = { step, outcome: session.run(step.sql), ended: false }
  const end = (): void => {
    running.ended = true
  }
  running.outcome.then(end, end)
  return running
}

async function settle(engine: Engine, statements: readonly Running[]): Promise<void> {
  const unfinished = (): number => statements.filter(({ ended }) => !ended).length
  for (let count = unfinished(); count > 0; count = unfinished()) {
    if ((await engine.lockWaits()) === count && unfinished() === count) return
    await setImmediate()
  }
}

function render(step: Step, outcome: Outcome): string[] {
  return outcome.kind === 'failure' ? renderFailure(step, outcome) : renderSuccess(step, outcome)
}

function renderFailure({ options }: Step, { code, message, detail, hint, position }: Failure): string[] {
  if (!options.has('message') && !options.has('detail')) return [`ERROR ${code}`]
  const fields = options.has('detail') ? Object.entries({ DETAIL: detail, HINT: hint, POSITION: position }) : []
  const lines = fields.filter(([, value]) => value !== undefined).map(([name, value]) => `${name}: ${value}`)
  return [`ERROR ${code}: ${message}`, ...lines].flatMap((line) => line.split('\n'))
}

function renderSuccess(step: Step, result: Success): string[] {
  const notices = step.options.has('notices') ? result.notices : []
  const lines = notices.map(({ level, message }) => `${level.toUpperCase()}: ${message}`)
  const hasCount = ['INSERT', 'UPDATE', 'DELETE', 'MERGE'].includes(result.command)
  const failedCommit = result.command === 'ROLLBACK' && /^(commit|end)\b/i.test(step.sql)
  if (result.fields.length > 0) lines.push(...renderTable(step, result))
  if (step.options.has('tag') || failedCommit || (hasCount && result.fields.length === 0)) {
    lines.push(hasCount || result.command === 'SELECT' ? `${result.command} ${result.rowCount}` : result.command)
  }
  return lines
}

/** Wider cells overflow their column, so that one long value does not push every row out. */
const MAX_PADDED_WIDTH = 32

function renderTable({ options }: Step, { fields, rows }: Success): string[] {
  const header = fields.map(({ name, type }) => (options.has('types') ? `${cell(name)}::${type}` : cell(name)))
  const body = options.has('unordered') ? rows.toSorted(compareRows) : rows
  const table = [header, ...body.map((row) => row.map(cell))]
  const widths = header.map((_, column) =>
    Math.max(0, ...table.map((row) => row[column]?.length ?? 0).filter((width) => width <= MAX_PADDED_WIDTH)),
  )
  return table.map((row) =>
    row
      .map((text, column) => text.padEnd(widths[column] ?? 0))
      .join(' | ')
      .trimEnd(),
  )
}

function cell(value: string | null): string {
  if (value === null) return 'NULL'
  return /^(NULL)?$|^\s|\s$|\p{Cc}| \| /u.test(value) ? JSON.stringify(value) : value
}

function compareRows(left: TextRow, right: TextRow): number {
  const [a, b] = [JSON.stringify(left), JSON.stringify(right)]
  return a < b ? -1 : Number(a > b)
}
