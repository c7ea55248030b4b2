import { quoteIdentifier } from '../sql/types/identifier.ts'

export type RelationName = readonly [schema: string | undefined, name: string]

export function sqlName([schema, name]: RelationName): string {
  return (schema === undefined ? '' : `${quoteIdentifier(schema)}.`) + quoteIdentifier(name)
}
