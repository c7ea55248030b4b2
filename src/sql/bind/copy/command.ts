/** COPY, as far as it can be read without the catalog. Its data comes from the caller and goes to the caller. */
import type { CopyStmt } from 'libpg-query'
import { sqlError } from '../../../context/sql-error.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import { bindCopyOptions, type CopyOptions } from './options.ts'

export type CopyCommand = ({ readonly kind: 'copyFrom' } | { readonly kind: 'copyTo' }) & {
  readonly statement: ParsedStatement
  readonly node: CopyStmt
  readonly options: CopyOptions
}

export function bindCopy(node: CopyStmt, statement: ParsedStatement): CopyCommand {
  const isFrom = node.is_from ?? false
  if (node.filename !== undefined || node.is_program) {
    const action = `COPY ${isFrom ? 'from' : 'to'} a ${node.is_program ? 'program' : 'file'}`
    throw sqlError('insufficient_privilege', `${action} is not allowed: SQL never reaches the host's files`, {
      hint: isFrom
        ? "Use COPY … FROM STDIN with copyFrom(), furlong import, or psql's \\copy."
        : "Use COPY … TO STDOUT with copyTo(), furlong export, or psql's \\copy.",
    })
  }
  return { kind: isFrom ? 'copyFrom' : 'copyTo', statement, node, options: bindCopyOptions(node.options, isFrom) }
}
