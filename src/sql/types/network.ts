/** `inet` and `cidr`: an IPv4 or IPv6 address with the length of its network's prefix. A `cidr` has no bits past that. */
import { sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/contract.ts'
import type { ByteReader, ByteWriter } from './bytes.ts'
import { invalidParameter, invalidSyntax, quoteInput } from './input.ts'
import type { Datum, Ordering, SqlType } from './type.ts'

export interface Address {
  /** In bits: 32 or 128. */
  readonly width: number
  readonly bits: bigint
  readonly prefix: number
}

const MAX_TEXT_LENGTH = 64

export function isAddress(value: Datum): value is Address {
  return typeof value === 'object' && 'prefix' in value
}

/** Ones where the address has no network part. */
export function hostMask({ width, prefix }: Address): bigint {
  return (1n << BigInt(width - prefix)) - 1n
}

export function networkOf(address: Address): Address {
  return { ...address, bits: address.bits & ~hostMask(address) }
}

export function bytesOfAddress({ width, bits }: Address): Buffer {
  return Buffer.from(bits.toString(16).padStart(width / 4, '0'), 'hex')
}

export function addressOfBytes(bytes: Buffer, prefix: number): Address {
  return { width: bytes.length * 8, bits: BigInt(`0x${bytes.toString('hex')}`), prefix }
}

function octetsOf(text: string): number[] | undefined {
  const octets = /^\d+(\.\d+){0,3}$/.test(text) ? text.split('.').map(Number) : undefined
  return octets?.every((octet) => octet <= 0xff) ? octets : undefined
}

/** A network written without its prefix has that of its old class, widened to the octets given. */
function impliedPrefix([first = 0, ...rest]: readonly number[]): number {
  if (first === 224 && rest.length === 0) return 4
  return Math.max(
    first >= 240 ? 32 : first >= 224 ? 8 : first >= 192 ? 24 : first >= 128 ? 16 : 8,
    (rest.length + 1) * 8,
  )
}

function readVersion4(text: string, prefix: number | undefined, isNetwork: boolean): Address | undefined {
  const octets = octetsOf(text)
  if (octets === undefined) return undefined
  const length = prefix ?? (isNetwork ? impliedPrefix(octets) : 32)
  if (!isNetwork && Math.floor(length / 8) > octets.length) return undefined
  return addressOfBytes(Buffer.concat([Buffer.from(octets)], 4), length)
}

function readVersion6(text: string, prefix = 128): Address | undefined {
  const inGroups = text.replace(/(?<=:)\d+(\.\d+){3}$/, (dotted) => {
    const octets = octetsOf(dotted)
    return octets ? Buffer.from(octets).toString('hex').replace(/^.{4}/, '$&:') : dotted
  })
  const [head = [], tail, another] = inGroups.split('::').map((half) => (half === '' ? [] : half.split(':')))
  const missing = 8 - head.length - (tail?.length ?? 0)
  if (another || (tail ? missing < 1 : missing !== 0)) return undefined
  const groups = [...head, ...Array.from({ length: missing }, () => '0'), ...(tail ?? [])]
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined
  return { width: 128, bits: BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`), prefix }
}

function parseAddress(text: string, name: string): Address {
  const [, host = '', digits] = (text.length <= MAX_TEXT_LENGTH && /^([^/]+)(?:\/(\d+))?$/.exec(text)) || []
  const prefix = digits === undefined ? undefined : Number(digits)
  const address = host.includes(':') ? readVersion6(host, prefix) : readVersion4(host, prefix, name === 'cidr')
  if (address === undefined || address.prefix > address.width) throw invalidSyntax(name, text)
  if (name !== 'cidr' || (address.bits & hostMask(address)) === 0n) return address
  throw sqlError('invalid_text_representation', `invalid cidr value: ${quoteInput(text)}`, {
    detail: 'Value has bits set to right of mask.',
  })
}

/** Without the prefix. The first of the longest runs of zero groups is left out. */
export function formatHost(address: Address): string {
  const bytes = bytesOfAddress(address)
  if (address.width === 32) return bytes.join('.')
  const upper = address.bits >> 32n
  if (upper === 0xffffn || (upper === 0n && address.bits > 0xffffn))
    return `::${upper === 0n ? '' : 'ffff:'}${bytes.subarray(12).join('.')}`
  const text = Array.from({ length: 8 }, (_, group) => bytes.readUInt16BE(2 * group).toString(16)).join(':')
  const [longest] = [...text.matchAll(/\b0(:0)+\b/g)].sort((one, other) => other[0].length - one[0].length)
  if (longest === undefined) return text
  return `${text.slice(0, Math.max(longest.index - 1, 0))}::${text.slice(longest.index + longest[0].length + 1)}`
}

export function formatWithPrefix(address: Address): string {
  return `${formatHost(address)}/${address.prefix}`
}

/** By family, network, prefix and then host. */
function keyOf(address: Address): Key {
  const [network, host] = [networkOf(address), address].map((each) => bytesOfAddress(each).toString('latin1'))
  return `${String.fromCharCode(address.width)}${network}${String.fromCharCode(address.prefix)}${host}`
}

const ordering: Ordering<Address> = {
  compare: (left, right) =>
    left.width - right.width ||
    Math.sign(Number(networkOf(left).bits - networkOf(right).bits)) ||
    left.prefix - right.prefix ||
    Math.sign(Number(left.bits - right.bits)),
  encodeKey: keyOf,
  hashKey: keyOf,
}

function addressType(name: string, oid: number, format: (address: Address) => string): SqlType<Address> {
  return {
    name,
    internalName: name,
    oid,
    category: 'user',
    preferred: false,
    ordering,
    parse: (text) => parseAddress(text, name),
    format,
    fromJs(value: unknown): Address {
      if (typeof value !== 'string') throw invalidParameter(name, value)
      return parseAddress(value, name)
    },
    toJs: format,
    write(address: Address, writer: ByteWriter): void {
      for (const byte of [address.prefix, address.width / 8, ...bytesOfAddress(address)]) writer.byte(byte)
    },
    read(reader: ByteReader): Address {
      const [prefix, length] = [reader.byte(), reader.byte()]
      reader.skip(length)
      return addressOfBytes(reader.bytes.subarray(reader.position - length, reader.position), prefix)
    },
    skip(reader: ByteReader): void {
      reader.skip(1)
      reader.skip(reader.byte())
    },
  }
}

export const inetType: SqlType<Address> = addressType('inet', 869, (address) =>
  address.prefix === address.width ? formatHost(address) : formatWithPrefix(address),
)
export const cidrType: SqlType<Address> = addressType('cidr', 650, formatWithPrefix)
