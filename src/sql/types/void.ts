import type { SqlType } from './type.ts'

/** The result of a function that is called for its effect. Its only value is the empty string. */
export const voidType: SqlType<string> = {
  name: 'void',
  internalName: 'void',
  oid: 2278,
  category: 'pseudo',
  preferred: false,
  parse: () => '',
  format: () => '',
  fromJs: () => '',
  toJs: () => '',
  write: () => undefined,
  read: () => '',
  skip: () => undefined,
}
