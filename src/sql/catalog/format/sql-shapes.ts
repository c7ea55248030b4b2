/** The shapes of stored expressions and queries. The compiler holds them to the types in `stored-sql.ts`. */

import type {
  CommonTableTree,
  Constant,
  FrameEdge,
  FromItem,
  FunctionSource,
  GroupTerm,
  MergedColumnTree,
  QueryTree,
  RelationColumns,
  Scalar,
  SortTerm,
  StoredExpression,
  StoredQuery,
  Subscript,
  TypeReference,
  UnboundText,
  WindowTree,
} from '../stored-sql.ts'
import type { Shape } from './shapes.ts'
import { byKind, either, flag, integer, later, list, matching, oneOf, optional, record, text } from './shapes.ts'

export const ids = list(integer)
export const hex = matching(/^[\da-f]*$/)
const names = list(text)
const scalar: Shape<Scalar> = later(() => anyScalar)
const scalars = list(scalar)
const query: Shape<QueryTree> = later(() => anyQuery)
const fromItem: Shape<FromItem> = later(() => anyFromItem)
const groupTerm: Shape<GroupTerm> = later(() => anyGroupTerm)

const typeReference = { typeOid: integer, modifier: integer }
const key = either(integer, scalar)
const order = list(record<SortTerm>({ key, descending: flag, nullsFirst: flag }))
const edge = record<FrameEdge>({ phrase: text, offset: optional(scalar) })
const row = oneOf('old', 'new')
const junction = { operands: scalars, isChain: optional(flag) }
const relationColumns = record<RelationColumns>({ relationId: integer, columnIds: ids })

const window = record<WindowTree>({
  base: optional(text),
  partition: scalars,
  order,
  frame: optional(record({ mode: text, start: edge, end: optional(edge), exclusion: optional(text) })),
})

const constantFields = { ...typeReference, text: optional(text), bytes: optional(hex), wasUntyped: optional(flag) }
const constant = byKind<Constant>({ constant: constantFields })

const anyScalar = byKind<Scalar>({
  constant: constantFields,
  cast: { ...typeReference, operand: scalar, isImplicit: flag, isCall: flag },
  call: {
    callee: either(record({ functionId: integer }), record({ name: text, schema: optional(text) })),
    args: scalars,
    names: optional(names),
    form: optional(oneOf('syntax', 'variadic', 'star', 'distinct', 'within group')),
    order: optional(order),
    filter: optional(scalar),
    over: optional(either(text, window)),
  },
  subquery: {
    form: oneOf('value', 'EXISTS', 'ARRAY', 'ANY', 'ALL', 'row'),
    query,
    test: optional(record({ symbol: text, operands: scalars })),
  },
  attribute: { columnId: integer, row: optional(row) },
  triggerRow: { row },
  column: { item: integer, index: integer },
  systemColumn: { item: integer, name: text },
  wholeRow: { item: integer },
  operator: { symbol: text, left: optional(scalar), right: scalar },
  distinct: { left: scalar, right: scalar },
  quantified: {
    symbol: text,
    quantifier: oneOf('ANY', 'ALL'),
    left: scalar,
    array: scalar,
    isList: flag,
    subqueryTypeOid: optional(integer),
  },
  rowComparison: { symbol: text, left: scalars, right: scalars },
  AND: junction,
  OR: junction,
  NOT: { operand: scalar },
  test: { operand: scalar, phrase: text },
  form: { keyword: text, args: scalars },
  row: { typeOid: integer, columnIds: ids, args: scalars, isImplicit: flag },
  keyword: { keyword: text },
  array: { typeOid: integer, elements: scalars },
  subscript: {
    container: scalar,
    indexes: list(record<Subscript>({ isSlice: flag, lower: optional(scalar), upper: optional(scalar) })),
  },
  field: { row: scalar, field: either(text, record({ relationId: integer, columnId: integer })) },
  case: { subject: optional(scalar), branches: list(record({ when: scalar, result: scalar })), otherwise: scalar },
  collate: { operand: scalar, collation: text },
})

const terms = { terms: list(groupTerm) }
const anyGroupTerm = byKind<GroupTerm>({
  key: { key },
  list: terms,
  ROLLUP: terms,
  CUBE: terms,
  'GROUPING SETS': terms,
})

const commonTable = record<CommonTableTree>({
  name: text,
  columnAliases: names,
  isMaterialized: optional(flag),
  query,
  search: optional(record({ isBreadthFirst: flag, keys: names, column: text })),
  cycle: optional(
    record({
      keys: names,
      column: text,
      marks: optional(record({ seen: constant, unseen: constant })),
      pathColumn: text,
    }),
  ),
})
const clauses = {
  with: optional(record({ isRecursive: flag, tables: list(commonTable) })),
  order,
  offset: optional(scalar),
  limit: optional(record({ count: scalar, withTies: flag })),
}

const anyQuery = byKind<QueryTree>({
  select: {
    ...clauses,
    distinct: optional(list(key)),
    outputs: list(record({ name: text, value: scalar })),
    from: list(fromItem),
    where: optional(scalar),
    groupBy: optional(record({ isDistinct: flag, ...terms })),
    having: optional(scalar),
    windows: list(record({ name: text, window })),
    locks: list(record({ item: integer, mode: text, wait: text })),
  },
  values: { ...clauses, item: integer, rows: list(scalars) },
  'set operation': { ...clauses, operator: text, left: query, right: query },
})

const aliased = { item: integer, alias: optional(text), columnAliases: names }
const columns = either(relationColumns, record({ names }))
const definitions = optional(list(record<TypeReference>(typeReference)))

const anyFromItem = byKind<FromItem>({
  relation: { ...aliased, relationId: integer, isOnly: flag, columns },
  'system view': { ...aliased, schema: text, name: text, names },
  'common table': { ...aliased, name: text, names },
  subquery: { ...aliased, query, isLateral: flag, names },
  function: {
    ...aliased,
    name: text,
    calls: list(record<FunctionSource>({ call: scalar, columns, definitions })),
    isLateral: flag,
    hasOrdinality: flag,
  },
  join: {
    ...aliased,
    type: oneOf('INNER', 'LEFT', 'RIGHT', 'FULL'),
    left: fromItem,
    right: fromItem,
    on: optional(scalar),
    using: list(
      record<MergedColumnTree>({ name: text, left: integer, right: integer, side: optional(oneOf('left', 'right')) }),
    ),
    usingAlias: optional(record({ item: integer, name: text })),
  },
})

const unbound = record<UnboundText>({ kind: oneOf('text'), text })

export const storedExpression = record<StoredExpression>({ tree: either(unbound, scalar), uses: ids, columnIds: ids })
export const storedQuery = record<StoredQuery>({
  tree: either(unbound, query),
  uses: ids,
  reads: list(relationColumns),
})
