import { getSystemErrorMap } from 'node:util'

export const EXIT_FAILURE = 1
export const EXIT_USAGE = 2

/** The command was given something it cannot use: an unknown flag, or a file that it cannot read. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError'
}

/** The `code` that Node puts on its own errors. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined
}

/** Words a failure of the system as `attempt: reason`. Any other error comes back as it is. */
export function describeSystemError(attempt: string, error: unknown): unknown {
  const known = [...getSystemErrorMap().values()].find(([code]) => code === systemCode(error))
  return known === undefined ? error : new UsageError(`${attempt}: ${known[1]}`)
}
