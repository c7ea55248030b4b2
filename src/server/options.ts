import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls'
import { badArgument, type Rule, type Rules } from '../client/options.ts'
import { sqlError } from '../context/sql-error.ts'

export interface ServeOptions {
  /** 5432 by default; 0 picks a free one. */
  readonly port?: number | undefined
  /** 127.0.0.1 by default. Any address but loopback needs a password. */
  readonly host?: string | undefined
  /** A directory in which to listen on a Unix socket as well. */
  readonly socketDir?: string | undefined
  /** The only user name to let in. By default any will do. */
  readonly user?: string | undefined
  /** Checked by SCRAM-SHA-256. */
  readonly password?: string | undefined
  /** At least `key` and `cert`, or `pfx`. Clients must then use TLS, except on the Unix socket. */
  readonly tls?: SecureContextOptions | undefined
  /** Milliseconds from connecting to being logged in: 30 seconds by default. */
  readonly loginTimeout?: number | undefined
  /** Bytes of one message from a client: 256 MiB by default. */
  readonly maxMessageSize?: number | undefined
}

export interface ConnectionLimits {
  readonly loginTimeoutMs: number
  readonly maxMessageBytes: number
}

export const DEFAULT_LIMITS: ConnectionLimits = { loginTimeoutMs: 30_000, maxMessageBytes: 256 * 2 ** 20 }

const NAME: Rule = {
  expected: 'a string that is not empty',
  accepts: (value) => typeof value === 'string' && value !== '',
}

function between(minimum: number, maximum: number): Rule {
  return {
    expected: `a whole number from ${minimum} to ${maximum}`,
    accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= minimum && value <= maximum,
  }
}

export const SERVE_RULES: Rules<ServeOptions> = {
  port: between(0, 65_535),
  host: NAME,
  socketDir: NAME,
  user: NAME,
  password: NAME,
  tls: { expected: 'an object with a key and a cert', accepts: (value) => typeof value === 'object' && value !== null },
  loginTimeout: between(1, 2 ** 31 - 1),
  maxMessageSize: between(1024, 2 ** 30),
}

export function secureContextOf(tls: SecureContextOptions): SecureContext {
  if (!tls.pfx && !(tls.key && tls.cert)) throw badArgument(`option "tls" must be ${SERVE_RULES.tls.expected}`)
  try {
    return createSecureContext(tls)
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause)
    throw sqlError('invalid_parameter_value', `the TLS key or certificate cannot be used: ${reason}`, { cause })
  }
}
