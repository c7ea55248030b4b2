import { required } from '../../context/invariant.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import type { Isolation } from '../../sql/bind/command.ts'
import {
  MESSAGE_LEVELS,
  parseKilobytes,
  parseMilliseconds,
  parseSearchPath,
  SETTING_DEFINITIONS,
} from './setting-definitions.ts'

/** A session's parameters. They are immutable, so sessions share the defaults and a rollback is an assignment. */
export class Settings {
  readonly timeZone: string
  readonly searchPath: readonly string[]
  /** Everything here that binding depends on. */
  readonly planKey: string
  /** 0 for none. */
  readonly statementTimeoutMs: number
  readonly lockTimeoutMs: number
  readonly idleTransactionTimeoutMs: number
  readonly workMemoryBytes: number
  readonly errorFailsTransaction: boolean
  readonly isReplica: boolean
  readonly defaultIsolation: Isolation
  readonly defaultReadOnly: boolean
  readonly defaultDeferrable: boolean
  readonly #values: ReadonlyMap<string, string>
  readonly #defaults: Settings

  private constructor(values: ReadonlyMap<string, string>, defaults: Settings | undefined) {
    this.#values = values
    this.#defaults = defaults ?? this
    const value = (name: string): string => required(values.get(name), name)
    this.timeZone = value('timezone')
    this.searchPath = required(parseSearchPath(value('search_path')), 'a valid search path')
    this.planKey = `${this.timeZone}\n${value('search_path')}`
    this.statementTimeoutMs = parseMilliseconds(value('statement_timeout'))
    this.lockTimeoutMs = parseMilliseconds(value('lock_timeout'))
    this.idleTransactionTimeoutMs = parseMilliseconds(value('idle_in_transaction_session_timeout'))
    this.workMemoryBytes = parseKilobytes(value('work_mem')) * 1024
    this.errorFailsTransaction = value('on_error') === 'transaction'
    this.isReplica = value('session_replication_role') === 'replica'
    this.defaultIsolation = isolationOf(value('default_transaction_isolation'))
    this.defaultReadOnly = value('default_transaction_read_only') === 'on'
    this.defaultDeferrable = value('default_transaction_deferrable') === 'on'
  }

  /** `overrides` are by lower-case name, and already as SHOW prints them. */
  static defaults(overrides: Readonly<Record<string, string>>): Settings {
    const initial = [...SETTING_DEFINITIONS].map(([key, { initial }]): [string, string] => [
      key,
      overrides[key] ?? initial,
    ])
    return new Settings(new Map(initial), undefined)
  }

  /** What RESET ALL goes back to. */
  get initial(): Settings {
    return this.#defaults
  }

  asInitial(): Settings {
    return new Settings(this.#values, undefined)
  }

  get(name: string): string | undefined {
    return this.#values.get(name.toLowerCase())
  }

  /** Undefined restores the default. A name with a dot is the application's own, as in PostgreSQL. */
  with(name: string, value: string | undefined): Settings {
    const key = name.toLowerCase()
    const definition = SETTING_DEFINITIONS.get(key)
    if (definition === undefined && !key.includes('.')) throw unknownSetting(name)
    const normalized =
      value === undefined ? (this.#defaults.get(key) ?? '') : (definition?.normalize(value, definition.name) ?? value)
    return new Settings(new Map(this.#values).set(key, normalized), this.#defaults)
  }

  shows(level: 'notice' | 'warning'): boolean {
    return MESSAGE_LEVELS.indexOf(level) >= MESSAGE_LEVELS.indexOf(this.get('client_min_messages') ?? '')
  }
}

/** Read uncommitted is read committed, as in PostgreSQL. */
export function isolationOf(level: string): Isolation {
  return level === 'serializable' || level === 'repeatable read' ? level : 'read committed'
}

export function unknownSetting(name: string): SqlError {
  return sqlError('undefined_object', `unrecognized configuration parameter "${name}"`)
}
