import { parseArgs } from 'node:util'
import { systemCode, UsageError } from '../errors.ts'

export const SIM_HELP = `Run a scenario on a simulated machine, under faults that a seed decides.

Usage: furlong sim [SCENARIO-FILE] [--seeds N | --seed S] [options]

The file is a module whose default export is the scenario. Without one, the
engine's own workloads take turns.

Options:
      --seeds N        run N seeds (100 by default), from 1 or from --seed
      --seed S         run one seed, twice, and print its digest
      --sweep          fail each point of one seed in turn
      --faults LIST    the kinds that strike, such as crash,cancel=0.01 or
                       default,bitFlip or none
      --only LIST      exactly these faults, as a failure names them
      --workload NAME  just one of the engine's workloads
      --jobs N         how many processes share the runs (one for each core)
      --keep-going     do not stop at the first failure
      --no-shrink      do not look for the fewest faults behind a failure
      --html FILE      write the timeline of the first failure, or else of the
                       first seed
  -h, --help           print this help

Exit code: 0 if every run passed, 1 if one failed, 2 for bad arguments.`

export interface SimRequest {
  readonly mode: 'help' | 'one' | 'many' | 'sweep'
  readonly file: string | undefined
  readonly workload: string | undefined
  readonly seed: number
  readonly seeds: number | undefined
  readonly faults: Readonly<Record<string, number | boolean>> | undefined
  readonly only: readonly string[] | undefined
  readonly jobs: number | undefined
  readonly keepsGoing: boolean
  readonly shrink: boolean
  readonly html: string | undefined
}

const OPTIONS = {
  seeds: { type: 'string' },
  seed: { type: 'string' },
  sweep: { type: 'boolean' },
  faults: { type: 'string' },
  only: { type: 'string' },
  workload: { type: 'string' },
  jobs: { type: 'string' },
  'keep-going': { type: 'boolean', default: false },
  'no-shrink': { type: 'boolean', default: false },
  html: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const

export function parseSimArguments(args: readonly string[]): SimRequest {
  try {
    return toRequest(args)
  } catch (error) {
    if (!(error instanceof Error && systemCode(error)?.startsWith('ERR_PARSE_ARGS'))) throw error
    throw simMisuse(error.message.replace(/\. To specify a positional.*/s, ''))
  }
}

function toRequest(args: readonly string[]): SimRequest {
  const { values, positionals } = parseArgs({ args: [...args], options: OPTIONS, allowPositionals: true })
  const { workload, html } = values
  const [file, extra] = positionals
  const seed = wholeNumber('--seed', values.seed, Number.MIN_SAFE_INTEGER)
  const seeds = wholeNumber('--seeds', values.seeds, 1)
  const only = values.only?.split(',')
  const mode = values.sweep ? 'sweep' : seeds === undefined && (seed !== undefined || only) ? 'one' : 'many'
  if (extra !== undefined) throw simMisuse(`unexpected argument "${extra}"`)
  if (file !== undefined && workload !== undefined) throw simMisuse('give a scenario file or --workload, not both')
  if (values.sweep && seeds !== undefined) throw simMisuse('--sweep takes one --seed, not --seeds')
  if (only && mode !== 'one') throw simMisuse('--only names the faults of one --seed')
  const faults = values.faults === undefined ? undefined : ratesIn(values.faults)
  const flags = {
    jobs: wholeNumber('--jobs', values.jobs, 1),
    keepsGoing: values['keep-going'],
    shrink: !values['no-shrink'],
  }
  return { mode: values.help ? 'help' : mode, file, workload, seed: seed ?? 1, seeds, faults, only, html, ...flags }
}

function wholeNumber(option: string, text: string | undefined, minimum: number): number | undefined {
  if (text === undefined) return undefined
  if (/^-?\d+$/.test(text) && Number.isSafeInteger(Number(text)) && Number(text) >= minimum) return Number(text)
  throw simMisuse(`${option} must be a whole number${minimum > 0 ? ` from ${minimum}` : ''}, not "${text}"`)
}

function ratesIn(list: string): Record<string, number | boolean> {
  const entries = list === 'none' ? [] : list.split(',').map((entry) => entry.split('='))
  return Object.fromEntries(entries.map(([kind, rate]) => [kind, rate === undefined || Number(rate)]))
}

export function simMisuse(message: string): UsageError {
  return new UsageError(`${message}\nTry "furlong sim --help".`)
}
