/** `furlong sim`: runs a scenario, or the engine's own workloads, and tells what failed. */
import { writeFile } from 'node:fs/promises'
import { availableParallelism } from 'node:os'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { checkOptions } from '../../client/options.ts'
import { SqlError } from '../../context/sql-error.ts'
import { withVirtualGlobals } from '../../sim/ambient/index.ts'
import { FAULT_KINDS } from '../../sim/faults.ts'
import { planOf, SIMULATE_RULES } from '../../sim/options.ts'
import type { Report, Scenario, Summary } from '../../sim/scenario.ts'
import { REPLAY_DIFFERS, Simulator } from '../../sim/simulator.ts'
import { timelinePage } from '../../sim/timeline/page.ts'
import { WORKLOADS, workloadsInTurn } from '../../sim/workloads/index.ts'
import { EXIT_FAILURE, systemCode, UsageError } from '../errors.ts'
import { type Io, writeLines } from '../io.ts'
import { parseSimArguments, SIM_HELP, type SimRequest, simMisuse } from './arguments.ts'
import { HelperProcesses, isHelper, serveAsHelper } from './helpers.ts'

const STORIES_TOLD = 3
const REDRAW_EVERY_MS = 100
const LOG_EVERY_MS = 10_000
const HELPERS_AFTER_MS = 1000

export async function runSim(args: readonly string[], io: Io): Promise<number> {
  const request = parseSimArguments(args)
  if (request.mode === 'help') {
    await writeLines(io.stdout, [
      SIM_HELP,
      '',
      `Faults: ${FAULT_KINDS.join(' ')}`,
      `Workloads: ${[...WORKLOADS.keys()].join(' ')}`,
    ])
    return 0
  }
  asMisuse(() => planOf(checkOptions({ faults: request.faults, only: request.only }, SIMULATE_RULES)))
  // They are in place while the scenario loads, so that a module which keeps a function for later keeps the virtual one.
  return withVirtualGlobals(async () => {
    const simulator = await simulatorFor(request)
    if (!isHelper()) return runAndTell(simulator, request, args, io)
    await serveAsHelper(simulator)
    return 0
  })
}

async function runAndTell(simulator: Simulator, request: SimRequest, args: readonly string[], io: Io): Promise<number> {
  const { seed, faults, only, shrink, html } = request
  const runFirst = (): Promise<Report> =>
    simulator.simulate({ seed, faults: request.mode === 'sweep' ? 'none' : faults, only, shrink })
  const failures = request.mode === 'one' ? await runOne(runFirst, io) : await runMany(simulator, request, args, io)
  await writeLines(io.stdout, failures.flatMap(tell))
  const [first] = failures
  // A failure that cannot be replayed says so itself. For a pass, only a second run can show it.
  const passed = first === undefined && !io.stop.aborted ? await runFirst() : undefined
  const isRepeatable = passed === undefined || passed.digest === (await runFirst()).digest
  if (!isRepeatable) await writeLines(io.stdout, [`Seed ${seed}: ${REPLAY_DIFFERS}`])
  const shown = first ?? passed
  if (html !== undefined && shown !== undefined) await writeTimeline(html, await shrunk(simulator, shown), io)
  return first === undefined && isRepeatable && !io.stop.aborted ? 0 : EXIT_FAILURE
}

async function runOne(run: () => Promise<Report>, io: Io): Promise<Report[]> {
  const report = await run()
  const verdict = `Seed ${report.seed} ${report.ok ? 'passed' : 'failed'}; digest ${report.digest}`
  await writeLines(io.stdout, [verdict, ...describeWork(report)])
  return report.ok ? [] : [report]
}

async function runMany(
  simulator: Simulator,
  { mode, seed, seeds, faults, shrink, keepsGoing, jobs }: SimRequest,
  args: readonly string[],
  io: Io,
): Promise<Report[]> {
  const isTerminal = 'isTTY' in io.stderr && io.stderr.isTTY === true
  const startMs = performance.now()
  let nextMs = startMs
  const onProgress = ({ runs, failures }: Summary, total: number): void => {
    if (performance.now() < nextMs && runs < total) return
    nextMs = performance.now() + (isTerminal ? REDRAW_EVERY_MS : LOG_EVERY_MS)
    io.stderr.write(`${runs}/${total} runs, ${failures.length} failed${isTerminal ? '\r' : '\n'}`)
  }
  const options = { seed, faults, shrink, onProgress, signal: io.stop, maxFailures: keepsGoing ? undefined : 1 }
  // A command that is run inside another program cannot start more of itself.
  const helperCount = io.stdout === process.stdout ? (jobs ?? availableParallelism()) - 1 : 0
  const helpers = new HelperProcesses(helperCount, jobs === undefined ? HELPERS_AFTER_MS : 0, args)
  const running =
    mode === 'sweep' ? simulator.sweep(options, helpers) : simulator.explore({ ...options, seeds }, helpers)
  const summary = await running.finally(() => helpers.dismiss())
  if (isTerminal) io.stderr.write('\x1b[K')
  const { runs, failures } = summary
  const seconds = (performance.now() - startMs) / 1000
  const pace = `in ${seconds.toFixed(1)} s (${Math.round(runs / seconds)} a second)`
  const verdict = `${runs} ${runs === 1 ? 'run' : 'runs'} ${pace}: ${runs - failures.length} passed, ${failures.length} failed`
  await writeLines(io.stdout, [verdict, ...describeWork(summary)])
  return failures
}

function describeWork({ faults, activity, warnings }: Report | Summary): string[] {
  const struck = FAULT_KINDS.flatMap((kind) => (faults[kind] ? [`${kind} ${faults[kind]}`] : []))
  const errors = Object.entries(activity.errors).map(([code, count]) => `${code} ${count}`)
  return [
    `Faults: ${struck.join(', ') || 'none'}`,
    `Activity: ${activity.statements} statements, ${activity.commits} commits; errors: ${errors.sort().join(', ') || 'none'}`,
    ...warnings.map(({ kind, message }) => `Warning (${kind}): ${message}`),
  ]
}

function tell({ seed, failure }: Report, index: number): string[] {
  if (failure === undefined) return []
  return index < STORIES_TOLD
    ? ['', failure.story]
    : [`Seed ${seed} (${failure.kind}): ${failure.message.split('\n')[0]}`]
}

/** The run that the story is about. */
async function shrunk(simulator: Simulator, report: Report): Promise<Report> {
  const { seed, failure } = report
  if (failure === undefined || failure.kind === 'escape') return report
  return simulator.simulate({ seed, only: failure.faults, shrink: false })
}

async function writeTimeline(path: string, report: Report, io: Io): Promise<void> {
  await writeFile(path, timelinePage(report)).catch((error: unknown) => {
    throw new UsageError(`cannot write "${path}": ${systemCode(error) ?? String(error)}`)
  })
  await writeLines(io.stdout, [`Timeline of seed ${report.seed}: ${path}`])
}

async function simulatorFor({ file, workload }: SimRequest): Promise<Simulator> {
  if (file !== undefined) {
    const scenario = await loadScenario(file)
    return asMisuse(() => Simulator.of(scenario, `furlong sim ${quotedForShell(file)}`))
  }
  if (workload === undefined) return new Simulator(await workloadsInTurn(), 'furlong sim')
  const scenario = WORKLOADS.get(workload)
  if (scenario !== undefined) return Simulator.of(scenario, `furlong sim --workload ${workload}`)
  throw simMisuse(`unknown workload "${workload}"; the workloads are ${[...WORKLOADS.keys()].join(', ')}`)
}

async function loadScenario(file: string): Promise<Scenario> {
  const exported: Record<string, unknown> = await import(pathToFileURL(resolve(file)).href).catch((error: unknown) => {
    const hint =
      systemCode(error) === 'ERR_UNKNOWN_FILE_EXTENSION' ? '\nFor TypeScript, set NODE_OPTIONS="--import tsx".' : ''
    throw new UsageError(`cannot load "${file}": ${error instanceof Error ? error.message : String(error)}${hint}`)
  })
  const scenario = [exported.default, exported.scenario, exported].find(isScenario)
  if (scenario === undefined) throw simMisuse(`"${file}" must export a scenario, as its default or as "scenario"`)
  return scenario
}

function isScenario(value: unknown): value is Scenario {
  return typeof value === 'object' && value !== null && ('client' in value || 'service' in value)
}

function asMisuse<T>(check: () => T): T {
  try {
    return check()
  } catch (error) {
    throw error instanceof SqlError ? simMisuse([error.message, error.hint ?? []].flat().join('. ')) : error
  }
}

function quotedForShell(word: string): string {
  return /^[\w./@:+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`
}
