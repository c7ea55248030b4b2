/** The functions, operators and casts of `inet` and `cidr`. */
import { sqlError } from '../../context/sql-error.ts'
import { boolType } from '../types/boolean.ts'
import { checkedInt8, int4Type, int8Type } from '../types/integer.ts'
import {
  type Address,
  cidrType,
  formatHost,
  formatWithPrefix,
  hostMask,
  inetType,
  networkOf,
} from '../types/network.ts'
import { bpcharType, textType, varcharType } from '../types/text.ts'
import { cast, pure } from './define.ts'
import type { Cast, Routine } from './routine.ts'

const PAIR = [inetType, inetType] as const

function holds(outer: Address, inner: Address): boolean {
  return outer.width === inner.width && outer.prefix <= inner.prefix && (outer.bits ^ inner.bits) <= hostMask(outer)
}

function withPrefix(address: Address, prefix: number): Address {
  if (prefix < -1 || prefix > address.width) throw sqlError('invalid_parameter_value', `invalid mask length: ${prefix}`)
  return { ...address, prefix: prefix === -1 ? address.width : prefix }
}

function withBits(address: Address, bits: bigint): Address {
  return { ...address, bits: BigInt.asUintN(address.width, bits) }
}

function shifted(address: Address, offset: bigint): Address {
  const moved = withBits(address, address.bits + offset)
  if (moved.bits === address.bits + offset) return moved
  throw sqlError('numeric_value_out_of_range', 'result is out of range')
}

function combined(left: Address, right: Address, combine: (left: bigint, right: bigint) => bigint): Address {
  if (left.width !== right.width)
    throw sqlError('invalid_parameter_value', 'cannot combine inet values of different sizes')
  return { width: left.width, bits: combine(left.bits, right.bits), prefix: Math.max(left.prefix, right.prefix) }
}

export const NETWORK_CASTS: readonly Cast[] = [
  cast(cidrType, inetType, 'implicit'),
  cast(inetType, cidrType, 'assignment', networkOf),
  ...[textType, varcharType, bpcharType].map((type) => cast(inetType, type, 'assignment', formatWithPrefix)),
]

export const NETWORK_ROUTINES: readonly Routine[] = [
  pure('>>=', PAIR, boolType, holds),
  pure('<<=', PAIR, boolType, (inner, outer) => holds(outer, inner)),
  pure('>>', PAIR, boolType, (outer, inner) => outer.prefix < inner.prefix && holds(outer, inner)),
  pure('<<', PAIR, boolType, (inner, outer) => outer.prefix < inner.prefix && holds(outer, inner)),
  pure('&&', PAIR, boolType, (left, right) => holds(left, right) || holds(right, left)),
  pure('~', [inetType], inetType, (address) => withBits(address, ~address.bits)),
  pure('&', PAIR, inetType, (left, right) => combined(left, right, (one, other) => one & other)),
  pure('|', PAIR, inetType, (left, right) => combined(left, right, (one, other) => one | other)),
  pure('+', [inetType, int8Type], inetType, (address, offset) => shifted(address, BigInt(offset))),
  pure('+', [int8Type, inetType], inetType, (offset, address) => shifted(address, BigInt(offset))),
  pure('-', [inetType, int8Type], inetType, (address, offset) => shifted(address, -BigInt(offset))),
  pure('-', PAIR, int8Type, (left, right) => checkedInt8(combined(left, right, (one, other) => one - other).bits)),
  pure('host', [inetType], textType, formatHost),
  pure('family', [inetType], int4Type, ({ width }) => (width === 32 ? 4 : 6)),
  pure('masklen', [inetType], int4Type, ({ prefix }) => prefix),
  pure('network', [inetType], cidrType, networkOf),
  pure('broadcast', [inetType], inetType, (address) => withBits(address, address.bits | hostMask(address))),
  pure('netmask', [inetType], inetType, (address) => withPrefix(withBits(address, ~hostMask(address)), -1)),
  pure('hostmask', [inetType], inetType, (address) => withPrefix(withBits(address, hostMask(address)), -1)),
  pure('set_masklen', [inetType, int4Type], inetType, withPrefix),
  pure('set_masklen', [cidrType, int4Type], cidrType, (address, prefix) => networkOf(withPrefix(address, prefix))),
  pure('inet_same_family', PAIR, boolType, (left, right) => left.width === right.width),
]
