/** The messages that a client sends, decoded. */
import { sqlError, unsupported } from '../../context/sql-error.ts'
import { brokenProtocol, type Frame } from './framer.ts'
import { MessageReader } from './message-reader.ts'

export type Format = 'text' | 'binary'

export type Opening =
  | { readonly kind: 'encrypt'; readonly method: 'tls' | 'gss' }
  | { readonly kind: 'cancel'; readonly key: string }
  | { readonly kind: 'start'; readonly minorVersion: number; readonly parameters: ReadonlyMap<string, string> }

export interface BindMessage {
  readonly kind: 'bind'
  readonly portal: string
  readonly statement: string
  readonly parameterFormats: readonly Format[]
  readonly values: readonly (Buffer | null)[]
  readonly resultFormats: readonly Format[]
}

export type Target = 'statement' | 'portal'

/** The messages that a session answers. */
export type Message =
  | { readonly kind: 'query'; readonly script: string }
  | { readonly kind: 'parse'; readonly name: string; readonly text: string; readonly declaredOids: readonly number[] }
  | BindMessage
  | { readonly kind: 'describe' | 'close'; readonly target: Target; readonly name: string }
  | { readonly kind: 'execute'; readonly portal: string; readonly rowLimit: number }

export const FRONTEND = {
  bind: 'B',
  close: 'C',
  copyData: 'd',
  copyDone: 'c',
  copyFail: 'f',
  describe: 'D',
  execute: 'E',
  flush: 'H',
  functionCall: 'F',
  parse: 'P',
  password: 'p',
  query: 'Q',
  sync: 'S',
  terminate: 'X',
} as const

export const MAJOR_VERSION = 3
const CANCEL_CODE = 80_877_102
const TLS_CODE = 80_877_103
const GSS_CODE = 80_877_104

export function decodeOpening({ body }: Frame): Opening {
  const reader = new MessageReader(body)
  const opening = readOpening(reader)
  reader.finish()
  return opening
}

function readOpening(reader: MessageReader): Opening {
  const code = reader.uint32()
  if (code === TLS_CODE || code === GSS_CODE) return { kind: 'encrypt', method: code === TLS_CODE ? 'tls' : 'gss' }
  if (code === CANCEL_CODE) return { kind: 'cancel', key: reader.bytes().toString('hex') }
  const [majorVersion, minorVersion] = [code >>> 16, code & 0xffff]
  if (majorVersion !== MAJOR_VERSION) throw unsupported(`frontend protocol ${majorVersion}.${minorVersion}`)
  const parameters = new Map<string, string>()
  for (let name = reader.string(); name !== ''; name = reader.string()) parameters.set(name, reader.string())
  return { kind: 'start', minorVersion, parameters }
}

export function decodeMessage({ type, body }: Frame): Message {
  const reader = new MessageReader(body)
  const message = readMessage(type, reader)
  reader.finish()
  return message
}

function readMessage(type: string, reader: MessageReader): Message {
  switch (type) {
    case FRONTEND.query:
      return { kind: 'query', script: reader.string() }
    case FRONTEND.parse:
      return {
        kind: 'parse',
        name: reader.string(),
        text: reader.string(),
        declaredOids: reader.list(() => reader.uint32()),
      }
    case FRONTEND.bind:
      return readBind(reader)
    case FRONTEND.describe:
    case FRONTEND.close:
      return { kind: type === FRONTEND.close ? 'close' : 'describe', target: readTarget(reader), name: reader.string() }
    case FRONTEND.execute:
      return { kind: 'execute', portal: reader.string(), rowLimit: Math.max(0, reader.int32()) || Infinity }
    case FRONTEND.functionCall:
      throw unsupported('the fast-path function call')
    default:
      throw brokenProtocol(`invalid frontend message type ${type.charCodeAt(0)}`)
  }
}

function readBind(reader: MessageReader): BindMessage {
  const message: BindMessage = {
    kind: 'bind',
    portal: reader.string(),
    statement: reader.string(),
    parameterFormats: reader.list(() => readFormat(reader)),
    values: reader.list(() => reader.field()),
    resultFormats: reader.list(() => readFormat(reader)),
  }
  const { parameterFormats: formats, values } = message
  if (formats.length <= 1 || formats.length === values.length) return message
  throw sqlError(
    'protocol_violation',
    `bind message has ${formats.length} parameter formats but ${values.length} parameters`,
  )
}

function readFormat(reader: MessageReader): Format {
  const code = reader.int16()
  if (code !== 0 && code !== 1) throw sqlError('invalid_parameter_value', `unsupported format code: ${code}`)
  return code === 0 ? 'text' : 'binary'
}

function readTarget(reader: MessageReader): Target {
  const code = reader.byte()
  const letter = String.fromCharCode(code)
  if (letter !== 'S' && letter !== 'P') throw sqlError('protocol_violation', `invalid message subtype ${code}`)
  return letter === 'S' ? 'statement' : 'portal'
}

/** No formats means text, and one stands for all. */
export function formatAt(formats: readonly Format[], index: number): Format {
  return formats[formats.length === 1 ? 0 : index] ?? 'text'
}
