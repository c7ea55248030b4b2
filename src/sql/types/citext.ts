/** `citext`: text that keeps its case and compares without it. */
import { lowerCase } from './letter-case.ts'
import { textOrdering, textType } from './text.ts'
import type { SqlType } from './type.ts'

export const citextType: SqlType<string> = {
  ...textType,
  name: 'citext',
  internalName: 'citext',
  // PostgreSQL gives an extension's type no fixed number, and leaves this range free.
  oid: 9900,
  preferred: false,
  ordering: {
    compare: (left, right) => textOrdering.compare(lowerCase(left), lowerCase(right)),
    encodeKey: (value) => textOrdering.encodeKey(lowerCase(value)),
    hashKey: lowerCase,
  },
}
