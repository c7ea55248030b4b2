/** From a new socket to a client that may have a session: encryption, the startup message and the password. */
import type { SecureContext } from 'node:tls'
import { sessionClosedError } from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import type { Random } from '../host/host.ts'
import { BACKEND } from './protocol/backend.ts'
import { brokenProtocol, type Frame } from './protocol/framer.ts'
import { decodeOpening, FRONTEND, MAJOR_VERSION, type Opening } from './protocol/frontend.ts'
import { decodeText, MessageReader } from './protocol/message-reader.ts'
import { SCRAM_MECHANISM, ScramExchange, type Verifier } from './scram.ts'
import type { Wire } from './wire.ts'

export interface LoginRules {
  /** Undefined lets in any name. */
  readonly user: string | undefined
  readonly verifier: Verifier | undefined
  /** When set, a client must use it. */
  readonly tls: SecureContext | undefined
}

const MAX_LOGIN_MESSAGE_BYTES = 10_000
const AUTHENTICATION = { ok: 0, sasl: 10, saslContinue: 11, saslFinal: 12 }
const PROTOCOL_OPTION = '_pq_.'

/** Gives a request to cancel, or the parameters of a client that has been let in. */
export async function logIn(
  wire: Wire,
  rules: LoginRules,
  random: Random,
): Promise<Exclude<Opening, { kind: 'encrypt' }>> {
  const opening = await negotiateEncryption(wire, rules.tls)
  if (opening.kind === 'cancel') return opening
  if (rules.tls !== undefined && !wire.isEncrypted) {
    throw sqlError('invalid_authorization_specification', 'this server requires TLS')
  }
  const parameters = negotiateVersion(wire, opening)
  const user = parameters.get('user')
  if (!user) throw sqlError('invalid_authorization_specification', 'no user name specified in startup packet')
  const isKnown = rules.user === undefined || user === rules.user
  if (rules.verifier === undefined) {
    if (!isKnown) throw sqlError('invalid_authorization_specification', `role "${user}" does not exist`)
  } else {
    // A wrong name goes through the same steps as a wrong password, so that names cannot be probed.
    const signature = await askForPassword(wire, rules.verifier, random)
    if (signature === undefined || !isKnown) {
      throw sqlError('invalid_password', `password authentication failed for user "${user}"`)
    }
    wire.output.begin(BACKEND.authentication).int32(AUTHENTICATION.saslFinal).text(signature).end()
  }
  wire.output.begin(BACKEND.authentication).int32(AUTHENTICATION.ok).end()
  return { ...opening, parameters }
}

async function negotiateEncryption(
  wire: Wire,
  tls: SecureContext | undefined,
): Promise<Exclude<Opening, { kind: 'encrypt' }>> {
  const asked = new Set<string>()
  for (;;) {
    const opening = decodeOpening(await receive(wire, false))
    if (opening.kind !== 'encrypt') return opening
    if (asked.has(opening.method) || wire.isEncrypted) throw brokenProtocol('encryption was negotiated already')
    asked.add(opening.method)
    if (opening.method === 'tls' && tls !== undefined) wire.encrypt(tls)
    else wire.send('N')
  }
}

/** Tells a newer client to speak 3.0, and gives its parameters without the protocol's own options. */
function negotiateVersion(
  { output }: Wire,
  { minorVersion, parameters }: Opening & { readonly kind: 'start' },
): ReadonlyMap<string, string> {
  const options = [...parameters.keys()].filter((name) => name.startsWith(PROTOCOL_OPTION))
  if (minorVersion === 0 && options.length === 0) return parameters
  output.begin(BACKEND.negotiateVersion).int16(MAJOR_VERSION).int16(0).int32(options.length)
  for (const option of options) output.string(option)
  output.end()
  return new Map([...parameters].filter(([name]) => !options.includes(name)))
}

async function askForPassword(wire: Wire, verifier: Verifier, random: Random): Promise<string | undefined> {
  wire.output.begin(BACKEND.authentication).int32(AUTHENTICATION.sasl).string(SCRAM_MECHANISM).byte(0).end()
  const reader = new MessageReader(await receiveAnswer(wire))
  if (reader.string() !== SCRAM_MECHANISM) throw brokenProtocol('client selected an invalid SASL mechanism')
  const exchange = new ScramExchange(verifier, decodeText(reader.bytes(reader.int32())), random)
  reader.finish()
  wire.output.begin(BACKEND.authentication).int32(AUTHENTICATION.saslContinue).text(exchange.challenge).end()
  return exchange.finish(decodeText(await receiveAnswer(wire)))
}

async function receiveAnswer(wire: Wire): Promise<Buffer> {
  wire.flush()
  const { type, body } = await receive(wire, true)
  if (type === FRONTEND.password) return body
  throw brokenProtocol(`expected SASL response, got message type ${type.charCodeAt(0)}`)
}

async function receive(wire: Wire, hasType: boolean): Promise<Frame> {
  for (;;) {
    // A client that asks to cancel may hang up as soon as it has written.
    const frame = wire.take(MAX_LOGIN_MESSAGE_BYTES, hasType)
    if (frame !== undefined) return frame
    if (!wire.isOpen) throw sessionClosedError()
    await wire.changed.next()
  }
}
