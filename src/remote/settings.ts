/**
 * The settings that each connection must have. They are asked for at start-up, which makes them what RESET goes back
 * to, and are then read back. A pooler such as PgBouncer refuses or drops that request, and then they are set with SQL.
 */

/** By lower-case name. */
export type Values = ReadonlyMap<string, string>
export type Scope = 'session' | 'transaction'

/** Values travel as text, and are read and written in these forms only. */
const FORMS: Values = new Map([
  ['client_encoding', 'UTF8'],
  ['datestyle', 'ISO, MDY'],
  ['intervalstyle', 'postgres'],
  ['extra_float_digits', '3'],
  ['standard_conforming_strings', 'on'],
  ['array_nulls', 'on'],
])
/** A server refuses to start with a setting that it lacks, so these are set only where they are found to be wrong. */
const OPTIONAL = ['array_nulls']
/** No server has this setting, so it has a value only if the start-up options arrived. */
const RECEIPT = 'furlong.options'

/** Reads the receipt and each form, in one row. */
export const READ_BACK = `SELECT ${[RECEIPT, ...FORMS.keys()].map((name) => `current_setting('${name}', true)`).join(', ')}`

/** Whether a setting has a value under which others would be misread. */
export function isWrongForm(name: string, value: string): boolean {
  // Any number above 0 prints the digits that read back as the same float.
  if (name === 'extra_float_digits') return Number(value) < 1
  const wanted = FORMS.get(name.toLowerCase())
  return wanted !== undefined && value.toLowerCase() !== wanted.toLowerCase()
}

/** What a server answered to `READ_BACK`. */
export class Reading {
  readonly hasOptions: boolean
  /** The forms that this server has, with their values. */
  readonly #forms: readonly (readonly [name: string, value: string])[]

  constructor([receipt, ...values]: readonly (string | null)[]) {
    this.hasOptions = receipt === 'on'
    this.#forms = [...FORMS.keys()].flatMap((name, index) => (values[index] ? [[name, values[index]] as const] : []))
  }

  get wrongForms(): string[] {
    return this.#forms.filter(([name, value]) => isWrongForm(name, value)).map(([name, value]) => `${name} = ${value}`)
  }

  /** The right value of each form that this server has. */
  get rightForms(): Values {
    return new Map([...FORMS].filter(([wanted]) => this.#forms.some(([name]) => name === wanted)))
  }
}

export class ConnectionSettings {
  /** What to send as the start-up parameter `options`. */
  readonly startupOptions: string
  /** A session's defaults, and what the user chose in their place. The forms are not for the user to choose. */
  readonly chosen: Values
  /** False if the user has an option that is no setting, such as one by which a proxy chooses a server. */
  readonly canBeSetWithSql: boolean

  /** `options` is in the syntax of PGOPTIONS, as in `-c search_path=app`. */
  constructor(options: string, timeZone: string | undefined, lockTimeoutMs: number) {
    const defaults: [string, string][] = [
      ['timezone', 'UTC'],
      ['lock_timeout', String(Math.ceil(lockTimeoutMs))],
    ]
    const zone: [string, string][] = timeZone === undefined ? [] : [['timezone', timeZone]]
    const given = (options.match(/(?:-c\s+)?(?:\\.|\S)+/gs) ?? []).map(settingOf)
    const forms = [...FORMS].filter(([name]) => !OPTIONAL.includes(name))
    // Of two values for one setting, the later wins.
    this.startupOptions = [asOptions(defaults), options, asOptions([...zone, ...forms, [RECEIPT, 'on']])].join(' ')
    this.chosen = new Map([...defaults, ...given.filter((each) => each !== undefined), ...zone])
    this.canBeSetWithSql = !given.includes(undefined)
  }

  get timeZone(): string {
    return this.chosen.get('timezone') ?? 'UTC'
  }
}

function settingOf(option: string): [name: string, value: string] | undefined {
  const [, name, value] = /^(?:-c\s*|--)([^=]+)=(.*)$/s.exec(option.replace(/\\(.)/gs, '$1')) ?? []
  return name === undefined || value === undefined ? undefined : [name.toLowerCase().replaceAll('-', '_'), value]
}

function asOptions(values: readonly (readonly [string, string])[]): string {
  return values.map(([name, value]) => `-c ${name}=${value.replace(/[\s\\]/g, '\\$&')}`).join(' ')
}

/** One statement that sets them all. It reads the same whatever `standard_conforming_strings` is. */
export function assignment(values: Iterable<readonly [string, string]>, scope: Scope): string {
  const quote = (text: string): string => `E'${text.replace(/['\\]/g, '$&$&')}'`
  const calls = [...values].map(
    ([name, value]) => `set_config(${quote(name)}, ${quote(value)}, ${scope !== 'session'})`,
  )
  return `SELECT ${calls.join(', ')}`
}
