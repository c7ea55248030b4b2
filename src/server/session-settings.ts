/** The settings that a client asks for as it connects, and those that it is kept informed of. */
import { type Settings, settingLabel } from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import { BACKEND } from './protocol/backend.ts'
import type { MessageWriter } from './protocol/message-writer.ts'

const NOT_SETTINGS = ['user', 'database', 'options']
const REPORTED = [
  'application_name',
  'client_encoding',
  'datestyle',
  'default_transaction_read_only',
  'in_hot_standby',
  'integer_datetimes',
  'intervalstyle',
  'is_superuser',
  'server_encoding',
  'server_version',
  'standard_conforming_strings',
  'timezone',
]

/** An error fails the transaction, as PostgreSQL's clients assume, unless the client says otherwise. */
export function startupSettings(defaults: Settings, parameters: ReadonlyMap<string, string>): Settings {
  const given = [...parameters].filter(([name]) => !NOT_SETTINGS.includes(name))
  return [...readOptions(parameters.get('options') ?? ''), ...given].reduce(
    (settings, [name, value]) => settings.with(name, value),
    defaults.with('on_error', 'transaction'),
  )
}

/** `-c name=value` and `--name=value`, where a backslash keeps a space inside a word. */
function readOptions(text: string): [string, string][] {
  const words = (text.match(/(?:\\.|\S)+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, '$1'))
  const options: [string, string][] = []
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, name, value] = /^-[-c]([^=]+)=(.*)$/s.exec(word === '-c' ? word + (words.shift() ?? '') : word) ?? []
    if (name === undefined || value === undefined) throw sqlError('syntax_error', `invalid startup option: ${word}`)
    options.push([name.replaceAll('-', '_'), value])
  }
  return options
}

export function reportSettings(output: MessageWriter, settings: Settings, known: Settings | undefined): void {
  if (settings === known) return
  for (const name of REPORTED) {
    const value = settings.get(name) ?? ''
    if (value !== known?.get(name)) output.begin(BACKEND.parameterStatus).string(settingLabel(name)).string(value).end()
  }
}
