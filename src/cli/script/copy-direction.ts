import { SqlError } from '../../context/sql-error.ts'
import { bindCommand } from '../../sql/bind/command.ts'
import { parseStatements } from '../../sql/parse/parse.ts'

/** Undefined for any other statement, and for a COPY that is malformed, which running it will report. */
export function copyDirection(statement: string): 'copyFrom' | 'copyTo' | undefined {
  if (!/^copy\b/i.test(statement)) return undefined
  try {
    const [parsed] = parseStatements(statement)
    const kind = parsed && bindCommand(parsed)?.kind
    return kind === 'copyFrom' || kind === 'copyTo' ? kind : undefined
  } catch (error) {
    if (error instanceof SqlError) return undefined
    throw error
  }
}
