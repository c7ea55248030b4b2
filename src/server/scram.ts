/** The server's side of SCRAM-SHA-256 (RFC 5802 and 7677), without channel binding. */
import { createHash, createHmac, pbkdf2, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'
import type { Random } from '../host/host.ts'
import { brokenProtocol } from './protocol/framer.ts'

export const SCRAM_MECHANISM = 'SCRAM-SHA-256'

const ITERATIONS = 4096
const KEY_BYTES = 32
const SALT_BYTES = 16
const NONCE_BYTES = 18
/** The header, then the bare message with the nonce in it. The user is the one in the startup message. */
const CLIENT_FIRST = /^([ny],,)(n=[^,]*,r=([\x21-\x2b\x2d-\x7e]+)(?:,.*)?)$/s
/** The message without its proof, with the header and nonce that it repeats, and then the proof. */
const CLIENT_FINAL = /^(c=([^,]*),r=([^,]*)(?:,.*)?),p=([A-Za-z0-9+/]{43}=)$/s

/** Enough to check a password, and not enough to log in with. */
export interface Verifier {
  readonly salt: Buffer
  readonly storedKey: Buffer
  readonly serverKey: Buffer
}

export async function createVerifier(password: string, random: Random): Promise<Verifier> {
  const salt = Buffer.from(random.bytes(SALT_BYTES))
  const salted = await promisify(pbkdf2)(normalize(password), salt, ITERATIONS, KEY_BYTES, 'sha256')
  return { salt, storedKey: hash(sign(salted, 'Client Key')), serverKey: sign(salted, 'Server Key') }
}

/** SASLprep, as clients apply it: a password that it would refuse or empty is used as it is. */
function normalize(password: string): string {
  const mapped = password
    .replace(/[\p{Zs}\u200b]/gu, ' ')
    .replace(/\u00ad|\u034f|\u1806|[\u180b-\u180d]|\u200c|\u200d|\u2060|[\ufe00-\ufe0f]|\ufeff/g, '')
    .normalize('NFKC')
  return mapped === '' || /\p{C}/u.test(mapped) ? password : mapped
}

function hash(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest()
}

function sign(key: Buffer, text: string): Buffer {
  return createHmac('sha256', key).update(text).digest()
}

/** One attempt to log in. */
export class ScramExchange {
  /** The server's first message. */
  readonly challenge: string
  readonly #verifier: Verifier
  readonly #header: string
  readonly #nonce: string
  readonly #clientFirst: string

  constructor(verifier: Verifier, clientFirst: string, random: Random) {
    const [, header, bare, clientNonce] = CLIENT_FIRST.exec(clientFirst) ?? []
    if (header === undefined || bare === undefined) throw brokenProtocol('malformed SCRAM message')
    this.#verifier = verifier
    this.#header = Buffer.from(header).toString('base64')
    this.#nonce = clientNonce + Buffer.from(random.bytes(NONCE_BYTES)).toString('base64')
    this.#clientFirst = bare
    this.challenge = `r=${this.#nonce},s=${verifier.salt.toString('base64')},i=${ITERATIONS}`
  }

  /** The server's last message, or undefined if the client does not know the password. */
  finish(clientFinal: string): string | undefined {
    const [, withoutProof, header, nonce, proof = ''] = CLIENT_FINAL.exec(clientFinal) ?? []
    if (header !== this.#header || nonce !== this.#nonce) throw brokenProtocol('malformed SCRAM message')
    const { storedKey, serverKey } = this.#verifier
    const transcript = `${this.#clientFirst},${this.challenge},${withoutProof}`
    const signature = sign(storedKey, transcript)
    const clientKey = Buffer.from(proof, 'base64').map((byte, index) => byte ^ signature.readUInt8(index))
    if (!timingSafeEqual(hash(clientKey), storedKey)) return undefined
    return `v=${sign(serverKey, transcript).toString('base64')}`
  }
}
