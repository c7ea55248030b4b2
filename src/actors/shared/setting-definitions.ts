/** The parameters that SET and SHOW know. Each turns what the user wrote into the text that SHOW prints. */
import { type SqlError, sqlError, unsupported } from '../../context/sql-error.ts'
import { canonicalTimeZone } from '../../sql/types/time-zone.ts'

type Normalize = (value: string, name: string) => string

export interface SettingDefinition {
  /** As SHOW spells it. */
  readonly name: string
  readonly initial: string
  readonly normalize: Normalize
}

/** Each unit's size in the smallest, largest first. */
type Units = Readonly<Record<string, number>>
const MILLISECONDS: Units = { d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1 }
const KILOBYTES: Units = { GB: 1_048_576, MB: 1024, kB: 1 }
const LARGEST_QUANTITY = 2 ** 31 - 1

export const ISOLATION_LEVELS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable']
export const MESSAGE_LEVELS = ['debug5', 'debug4', 'debug3', 'debug2', 'debug1', 'log', 'notice', 'warning', 'error']

function invalid(name: string, value: string, hint?: string): SqlError {
  return sqlError('invalid_parameter_value', `invalid value for parameter "${name}": "${value}"`, { hint })
}

function parseQuantity(text: string, units: Units): number {
  const [, amount, unit] = /^\s*(\d+(?:\.\d+)?)\s*([a-zA-Z]*)\s*$/.exec(text) ?? []
  const size = !unit ? 1 : Object.hasOwn(units, unit) ? units[unit] : undefined
  return Math.ceil(Number(amount) * (size ?? Number.NaN))
}

function formatQuantity(amount: number, units: Units): string {
  const unit = amount === 0 ? undefined : Object.entries(units).find(([, size]) => amount % size === 0)
  return unit === undefined ? String(amount) : `${amount / unit[1]}${unit[0]}`
}

export const parseMilliseconds = (text: string): number => parseQuantity(text, MILLISECONDS)
export const parseKilobytes = (text: string): number => parseQuantity(text, KILOBYTES)
export const formatMilliseconds = (amount: number): string => formatQuantity(Math.ceil(amount), MILLISECONDS)

function quantity(units: Units, minimum: number): Normalize {
  return (value, name) => {
    const amount = parseQuantity(value, units)
    if (amount >= minimum && amount <= LARGEST_QUANTITY) return formatQuantity(amount, units)
    throw invalid(name, value, `Give a number from ${minimum}, with one of the units ${Object.keys(units).join(', ')}.`)
  }
}

export function oneOf(...choices: string[]): Normalize {
  return (value, name) => {
    if (choices.includes(value.toLowerCase())) return value.toLowerCase()
    throw invalid(name, value, `Available values: ${choices.join(', ')}.`)
  }
}

export const onOrOff: Normalize = (value, name) => {
  if (/^(on|t|true|y|yes|1)$/i.test(value)) return 'on'
  if (/^(off|f|false|n|no|0)$/i.test(value)) return 'off'
  throw sqlError('invalid_parameter_value', `parameter "${name}" requires a Boolean value`)
}

const anyText: Normalize = (value) => value

const searchPath: Normalize = (value, name) => {
  if (parseSearchPath(value) === undefined) throw invalid(name, value, 'Give schema names, separated by commas.')
  return value
}

export function parseSearchPath(text: string): string[] | undefined {
  const item = /\s*(?:"((?:[^"]|"")*)"|([^\s,"]+))\s*(?:,|$)/y
  const names: string[] = []
  while (item.lastIndex < text.trimEnd().length) {
    const match = item.exec(text)
    if (match === null) return undefined
    names.push(match[1]?.replaceAll('""', '"') ?? (match[2] ?? '').toLowerCase())
  }
  return names
}

function setting(name: string, initial: string, normalize: Normalize): SettingDefinition {
  return { name, initial, normalize }
}

/** A parameter of which Furlong has one behaviour. Dumps and drivers may ask for that one. */
function fixed(name: string, initial: string, spellings: RegExp): SettingDefinition {
  return setting(name, initial, (value) => {
    if (spellings.test(value)) return initial
    throw unsupported(`${name} = '${value}'`, { hint: `It is always '${initial}'.` })
  })
}

function readOnly(name: string, value: string): SettingDefinition {
  return setting(name, value, () => {
    throw sqlError('cant_change_runtime_param', `parameter "${name}" cannot be changed`)
  })
}

const nonNegative: Normalize = (value, name) => {
  if (value.trim() !== '' && Number(value) >= 0) return String(Number(value))
  throw invalid(name, value, 'Give a number that is not negative.')
}

const PLAN_METHODS =
  `async_append bitmapscan gathermerge hashagg hashjoin incremental_sort indexonlyscan indexscan material
  memoize mergejoin nestloop parallel_append parallel_hash partition_pruning seqscan sort tidscan`.split(/\s+/)

const PLANNER_NUMBERS = {
  cpu_index_tuple_cost: 0.005,
  cpu_operator_cost: 0.0025,
  cpu_tuple_cost: 0.01,
  cursor_tuple_fraction: 0.1,
  default_statistics_target: 100,
  effective_io_concurrency: 1,
  from_collapse_limit: 8,
  geqo_threshold: 12,
  hash_mem_multiplier: 2,
  join_collapse_limit: 8,
  max_parallel_maintenance_workers: 2,
  max_parallel_workers: 8,
  max_parallel_workers_per_gather: 2,
  parallel_setup_cost: 1000,
  parallel_tuple_cost: 0.1,
  random_page_cost: 4,
  seq_page_cost: 1,
}

/** Advice to PostgreSQL's planner. It changes no result, so it is kept and shown, and Furlong's planner goes its own way. */
const PLANNER_ADVICE: readonly SettingDefinition[] = [
  ...PLAN_METHODS.map((method) => setting(`enable_${method}`, 'on', onOrOff)),
  ...Object.entries(PLANNER_NUMBERS).map(([name, initial]) => setting(name, String(initial), nonNegative)),
  setting('constraint_exclusion', 'partition', oneOf('partition', 'on', 'off')),
  setting('effective_cache_size', '4GB', quantity(KILOBYTES, 8)),
  setting('enable_partitionwise_aggregate', 'off', onOrOff),
  setting('enable_partitionwise_join', 'off', onOrOff),
  setting('geqo', 'on', onOrOff),
  setting('maintenance_work_mem', '64MB', quantity(KILOBYTES, 1024)),
  setting('min_parallel_index_scan_size', '512kB', quantity(KILOBYTES, 0)),
  setting('min_parallel_table_scan_size', '8MB', quantity(KILOBYTES, 0)),
  setting('plan_cache_mode', 'auto', oneOf('auto', 'force_generic_plan', 'force_custom_plan')),
]

const DEFINITIONS: readonly SettingDefinition[] = [
  setting('application_name', '', anyText),
  setting('client_min_messages', 'notice', oneOf(...MESSAGE_LEVELS)),
  setting('default_transaction_isolation', 'read committed', oneOf(...ISOLATION_LEVELS)),
  setting('default_transaction_read_only', 'off', onOrOff),
  setting('idle_in_transaction_session_timeout', '0', quantity(MILLISECONDS, 0)),
  setting('lock_timeout', '0', quantity(MILLISECONDS, 0)),
  setting('on_error', 'statement', oneOf('statement', 'transaction')),
  setting('search_path', '"$user", public', searchPath),
  setting('session_replication_role', 'origin', oneOf('origin', 'replica', 'local')),
  setting('statement_timeout', '0', quantity(MILLISECONDS, 0)),
  setting('TimeZone', 'UTC', canonicalTimeZone),
  setting('work_mem', '32MB', quantity(KILOBYTES, 1)),
  setting('check_function_bodies', 'on', onOrOff),

  // Either value is honoured already: there are no policies, XML or string warnings, a read-only
  // transaction never fails to serialize, and a commit may be more durable than was asked.
  setting('default_transaction_deferrable', 'off', onOrOff),
  setting('escape_string_warning', 'on', onOrOff),
  setting('jit', 'off', onOrOff),
  setting('row_security', 'on', onOrOff),
  setting('synchronous_commit', 'on', oneOf('on', 'off', 'local')),
  setting('xmloption', 'content', oneOf('content', 'document')),
  ...PLANNER_ADVICE,

  fixed('bytea_output', 'hex', /^hex$/i),
  // SQL_ASCII asks for no conversion, and some drivers quote the name.
  fixed('client_encoding', 'UTF8', /^'?(utf-?8|unicode|sql_ascii)'?$/i),
  fixed('DateStyle', 'ISO, MDY', /^(iso|mdy|iso\s*,\s*mdy)$/i),
  fixed('default_table_access_method', 'heap', /^heap$/),
  fixed('default_tablespace', '', /^$/),
  fixed('default_with_oids', 'off', /^(off|false)$/i),
  fixed('extra_float_digits', '1', /^[123]$/),
  fixed('IntervalStyle', 'postgres', /^postgres$/i),
  fixed('role', 'none', /^none$/i),
  fixed('session_authorization', 'none', /^none$/i),
  fixed('standard_conforming_strings', 'on', /^(on|true)$/i),
  fixed('transaction_timeout', '0', /^0$/),

  readOnly('in_hot_standby', 'off'),
  readOnly('integer_datetimes', 'on'),
  readOnly('is_superuser', 'on'),
  readOnly('lc_collate', 'C'),
  readOnly('lc_ctype', 'C'),
  readOnly('max_identifier_length', '63'),
  readOnly('server_encoding', 'UTF8'),
  readOnly('server_version', '15.0'),
  readOnly('server_version_num', '150000'),
]

/** By lower-case name. */
export const SETTING_DEFINITIONS: ReadonlyMap<string, SettingDefinition> = new Map(
  DEFINITIONS.map((definition) => [definition.name.toLowerCase(), definition]),
)

/** The name of SHOW's column. */
export function settingLabel(name: string): string {
  return SETTING_DEFINITIONS.get(name.toLowerCase())?.name ?? name
}
