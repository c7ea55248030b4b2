/** The part of pgcrypto that services use for tokens and checksums. */
import { createHash, createHmac } from 'node:crypto'
import { sqlError } from '../../../context/sql-error.ts'
import { byteaType } from '../../types/bytea.ts'
import { int4Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import type { Environment } from '../../types/type.ts'
import { contextual, pure } from '../define.ts'
import type { ScalarFunction } from '../routine.ts'

const ALGORITHMS = ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512']
const MAX_RANDOM_BYTES = 1024

type Data = string | Uint8Array

function algorithm(name: string): string {
  if (ALGORITHMS.includes(name.toLowerCase())) return name
  throw sqlError('invalid_parameter_value', `Cannot use "${name}": No such hash algorithm`)
}

function digest(data: Data, name: string): Uint8Array {
  return createHash(algorithm(name)).update(data).digest()
}

function hmac(data: Data, key: Data, name: string): Uint8Array {
  return createHmac(algorithm(name), key).update(data).digest()
}

function randomBytes(environment: Environment, count: number): Uint8Array {
  if (count >= 1 && count <= MAX_RANDOM_BYTES) return environment.randomBytes(count)
  throw sqlError('external_routine_invocation_exception', 'Length not in range')
}

export const CRYPTO_ROUTINES: readonly ScalarFunction[] = [
  pure('digest', [textType, textType], byteaType, digest),
  pure('digest', [byteaType, textType], byteaType, digest),
  pure('hmac', [textType, textType, textType], byteaType, hmac),
  pure('hmac', [byteaType, byteaType, textType], byteaType, hmac),
  contextual('gen_random_bytes', [int4Type], byteaType, 'volatile', randomBytes),
]
