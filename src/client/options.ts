/** The options of the public calls, and their checks. A misspelt option is an error, never a silent default. */
import type { LogEntry } from '../actors/index.ts'
import { type SqlError, sqlError } from '../context/sql-error.ts'
import type { JsForms } from '../sql/types/type.ts'

/** A function, or an object with an `error` method such as `console` or pino's logger. */
export type Logger = ((entry: LogEntry) => void) | { error(entry: LogEntry): void }

/** Sizes are bytes and times are milliseconds. A timeout of 0 is none. */
export interface OpenOptions extends JsForms {
  /** `relaxed` acknowledges a commit before it is synced: power loss may then drop the newest commits, whole. */
  readonly durability?: 'full' | 'relaxed' | undefined
  /** 128 MiB by default. */
  readonly cacheSize?: number | undefined
  /** None by default. */
  readonly statementTimeout?: number | undefined
  /** 30 seconds by default. */
  readonly lockTimeout?: number | undefined
  /** 5 minutes by default. */
  readonly idleTransactionTimeout?: number | undefined
  /** 100,000 by default. Each call in flight on the database counts. */
  readonly maxSessions?: number | undefined
  /** What a failed statement takes with it. `transaction` is PostgreSQL's behaviour. */
  readonly onError?: 'statement' | 'transaction' | undefined
  /** How bigint values arrive. `auto` gives a number while that is exact. */
  readonly int8?: 'auto' | 'bigint' | 'string' | undefined
  /** Gets the errors that end a session or the database. */
  readonly logger?: Logger | undefined
}

/** For a postgres:// URL. `durability` and `cacheSize` have no effect there, since they are the server's affair. */
export interface RemoteOptions extends OpenOptions {
  /** The most connections to the server: 10 by default. */
  readonly poolSize?: number | undefined
  /** How long to wait for a host to answer, or for a connection to come free: 10 seconds by default. */
  readonly connectTimeout?: number | undefined
}

export interface QueryOptions extends JsForms {
  readonly signal?: AbortSignal | undefined
  /** In milliseconds from the call. */
  readonly timeout?: number | undefined
  readonly rowMode?: 'object' | 'array' | undefined
  /** Every value as the text that PostgreSQL prints, or null. */
  readonly raw?: boolean | undefined
  /** Adds the operator tree, with its counters, to the result. */
  readonly stats?: boolean | undefined
}

/** `timeout` is for each fetch. */
export type StreamOptions = Omit<QueryOptions, 'stats'>

/** For `copyTo`, `timeout` is for each fetch. */
export type CopyOptions = Pick<QueryOptions, 'signal' | 'timeout'>

export interface CursorOptions extends StreamOptions {
  /** It can move backward too. The rows it has passed are kept, on disk when they are many. */
  readonly scroll?: boolean | undefined
  /** It stays open after its transaction commits. */
  readonly hold?: boolean | undefined
}

export interface TransactionOptions {
  readonly isolation?: 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable' | undefined
  readonly readOnly?: boolean | undefined
  /** How many times to run the body again after a deadlock or a serialization failure. */
  readonly retries?: number | undefined
  readonly signal?: AbortSignal | undefined
}

export interface Rule {
  readonly expected: string
  accepts(value: unknown): boolean
}

export type Rules<Options> = Readonly<Record<keyof Options, Rule>>

const MAX_TIMEOUT_MS = 2 ** 31 - 1

export function oneOf(...choices: string[]): Rule {
  const expected = choices.map((choice) => `'${choice}'`).join(' or ')
  return { expected, accepts: (value) => typeof value === 'string' && choices.includes(value) }
}

export function integerFrom(minimum: number): Rule {
  const accepts = (value: unknown): boolean =>
    typeof value === 'number' && value >= minimum && (Number.isInteger(value) || value === Number.POSITIVE_INFINITY)
  return { expected: `a whole number from ${minimum}`, accepts }
}

export const BOOLEAN: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' }
const SIGNAL: Rule = { expected: 'an AbortSignal', accepts: (value) => value instanceof AbortSignal }
const DURATION: Rule = {
  expected: 'a number of milliseconds from 0',
  accepts: (value) => typeof value === 'number' && value >= 0,
}
const BYTES: Rule = {
  expected: 'a number of bytes above 0',
  accepts: (value) => Number.isFinite(value) && Number(value) > 0,
}
const LOGGER: Rule = {
  expected: 'a function, or an object with an error method',
  accepts: (value) =>
    typeof value === 'function' ||
    (typeof value === 'object' && value !== null && 'error' in value && typeof value.error === 'function'),
}

const FORM_RULES: Rules<JsForms> = { timestamptz: oneOf('date', 'string'), jsonIntegers: oneOf('number', 'auto') }

export const OPEN_RULES: Rules<OpenOptions> = {
  ...FORM_RULES,
  durability: oneOf('full', 'relaxed'),
  cacheSize: BYTES,
  statementTimeout: DURATION,
  lockTimeout: DURATION,
  idleTransactionTimeout: DURATION,
  maxSessions: integerFrom(1),
  onError: oneOf('statement', 'transaction'),
  int8: oneOf('auto', 'bigint', 'string'),
  logger: LOGGER,
}

export const REMOTE_RULES: Rules<RemoteOptions> = {
  ...OPEN_RULES,
  poolSize: integerFrom(1),
  connectTimeout: DURATION,
}

export const COPY_RULES: Rules<CopyOptions> = { signal: SIGNAL, timeout: DURATION }
export const STREAM_RULES: Rules<StreamOptions> = {
  ...FORM_RULES,
  signal: SIGNAL,
  timeout: DURATION,
  rowMode: oneOf('object', 'array'),
  raw: BOOLEAN,
}
export const QUERY_RULES: Rules<QueryOptions> = { ...STREAM_RULES, stats: BOOLEAN }
export const CURSOR_RULES: Rules<CursorOptions> = { ...STREAM_RULES, scroll: BOOLEAN, hold: BOOLEAN }

export const TRANSACTION_RULES: Rules<TransactionOptions> = {
  isolation: oneOf('read uncommitted', 'read committed', 'repeatable read', 'serializable'),
  readOnly: BOOLEAN,
  retries: integerFrom(0),
  signal: SIGNAL,
}

export const NO_OPTIONS: Readonly<Record<string, never>> = Object.freeze({})

export function badArgument(message: string, hint?: string): SqlError {
  return sqlError('invalid_parameter_value', message, { hint })
}

export function checkOptions<Options extends object>(options: Options, rules: Readonly<Record<string, Rule>>): Options {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw badArgument('options must be an object')
  }
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined
    if (rule === undefined)
      throw badArgument(`unknown option "${name}"`, `The options are ${Object.keys(rules).join(', ')}.`)
    if (value !== undefined && !rule.accepts(value)) throw badArgument(`option "${name}" must be ${rule.expected}`)
  }
  return options
}

/** A timeout beyond what a setting can hold, 24 days, is none. */
export function timeoutOrNone(timeoutMs: number): number {
  return timeoutMs > MAX_TIMEOUT_MS ? 0 : timeoutMs
}
