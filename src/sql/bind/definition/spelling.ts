/**
 * Rewrites the names in a parse tree so that it means the same under any search path and after any later DDL.
 * It listens while the tree is bound, and then spells each object it heard of as a given catalog names it:
 * the same catalog when the text is first stored, or the one that a renaming is about to make.
 */
import type { A_Const, ColumnRef, FuncCall, JoinExpr, Node, RangeVar, TypeName } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { Catalog } from '../../catalog/catalog.ts'
import { withoutPath } from '../../catalog/names.ts'
import type {
  CatalogObject,
  ColumnDefinition,
  DomainDefinition,
  ObjectId,
  RelationDefinition,
  TableDefinition,
} from '../../catalog/objects.ts'
import type { Routine } from '../../functions/routine.ts'
import { RELATIONS, regclassType, regtypeType, TYPES } from '../../system/object-name-types.ts'
import type { SessionServices } from '../../system/session-services.ts'
import type { SqlFunction } from '../../system/sql-function.ts'
import type { SystemView } from '../../system/system-view.ts'
import type { Datum, SqlType, Value } from '../../types/type.ts'
import { isKind, namesOf, visitProperties } from '../nodes.ts'
import type { BindObserver, FoundColumn } from '../observer.ts'

function nameNodes(names: readonly string[]): Node[] {
  return names.map((sval) => ({ String: { sval } }))
}

export class Speller implements BindObserver {
  readonly uses = new Set<ObjectId>()
  readonly #session: SessionServices
  readonly #after: Catalog
  /** Set for an expression over one table, whose columns need no qualifier. */
  readonly #table: TableDefinition | undefined
  /** Set for a trigger's condition, whose columns keep their `old` or `new`. */
  readonly #hasTwoRows: boolean
  /** By node, since the binder may visit one twice. */
  readonly #edits = new Map<object, () => void>()
  readonly #columns = new Map<ColumnRef, FoundColumn>()
  readonly #stars = new Map<ColumnRef, readonly FoundColumn[]>()

  constructor(session: SessionServices, after: Catalog, table?: TableDefinition, hasTwoRows = false) {
    this.#hasTwoRows = hasTwoRows
    this.#session = session
    this.#after = after
    this.#table = table
  }

  /** Changes the tree that was bound. Qualified columns stay right when another table gains one of the same name. */
  applyTo(tree: Node, columns: 'respelled' | 'as written'): void {
    for (const [node, found] of columns === 'respelled' ? this.#columns : [])
      Object.assign(node, this.#reference(found))
    for (const edit of this.#edits.values()) edit()
    if (this.#stars.size === 0) return
    visitProperties(tree, (key, list) => {
      if ((key === 'targetList' || key === 'args') && Array.isArray(list)) {
        list.splice(0, list.length, ...list.flatMap((node: Node) => this.#expanded(node)))
      }
    })
  }

  /** Whether a reference in the tree stands for a whole row, whose shape no stored text could pin down. */
  readsWholeRow(tree: Node): boolean {
    let count = 0
    visitProperties(tree, (key) => {
      if (key === 'ColumnRef') count++
    })
    return count > this.#columns.size
  }

  relation(node: RangeVar, relation: RelationDefinition | SystemView): void {
    if (relation.kind === 'system view') {
      this.#edits.set(node, () => Object.assign(node, { schemaname: relation.schema }))
      return
    }
    const [schemaname, relname] = this.#use(relation.id)
    const after = this.#after.get(relation.id)
    const written = namesOf(node.alias?.colnames)
    const colnames =
      'columns' in relation && after && 'columns' in after
        ? columnAliases(written, relation.columns, after.columns)
        : written
    // The rest of the query goes on using the old names, which an alias keeps alive.
    const aliasname = node.alias?.aliasname ?? relation.name
    const needsAlias = node.alias !== undefined || relname !== aliasname || colnames.length > 0
    const alias = needsAlias
      ? { aliasname, colnames: colnames.length > 0 ? nameNodes(colnames) : undefined }
      : undefined
    this.#edits.set(node, () => Object.assign(node, { catalogname: undefined, schemaname, relname, alias }))
  }

  columns(node: ColumnRef, found: readonly FoundColumn[]): void {
    const [first] = found
    if (isKind(node.fields?.at(-1), 'A_Star')) this.#stars.set(node, found)
    else if (first) this.#columns.set(node, first)
  }

  routine(node: FuncCall, routine: Routine<SessionServices> | SqlFunction): void {
    if (routine.kind !== 'sql') return
    const funcname = nameNodes(this.#use(routine.definition.id))
    this.#edits.set(node, () => Object.assign(node, { funcname }))
  }

  type(node: TypeName, type: SqlType): void {
    const element = type.element ?? type
    if (element.category !== 'enum') return
    const names = nameNodes(this.#use(element.oid))
    const arrayBounds = type.element && (node.arrayBounds ?? [{ Integer: { ival: -1 } }])
    this.#edits.set(node, () => Object.assign(node, { names, arrayBounds }))
  }

  domain(node: TypeName, domain: DomainDefinition): void {
    const names = nameNodes(this.#use(domain.id))
    this.#edits.set(node, () => Object.assign(node, { names }))
  }

  literal(node: A_Const, type: SqlType, value: Value): void {
    const sval = value === null ? undefined : this.#literalText(type, value)
    if (sval !== undefined) this.#edits.set(node, () => Object.assign(node, { sval: { sval } }))
  }

  join(node: JoinExpr, usingNames: readonly string[]): void {
    if (!node.isNatural) return
    const isCross = usingNames.length === 0
    const quals: Node | undefined = isCross ? { A_Const: { boolval: { boolval: true } } } : undefined
    const usingClause = isCross ? undefined : nameNodes(usingNames)
    this.#edits.set(node, () => Object.assign(node, { isNatural: undefined, usingClause, quals }))
  }

  /** Notes the dependency, and gives the object's schema and name. */
  #use(id: ObjectId): [string, string] {
    const object: CatalogObject = required(this.#after.get(id), 'an object in use')
    this.uses.add(id)
    return [object.kind === 'schema' ? '' : this.#after.schemaNameOf(object), object.name]
  }

  /** Undefined for a literal whose meaning cannot change. */
  #literalText(type: SqlType, value: Datum): string | undefined {
    const element = type.element ?? type
    if (type === regclassType || type === regtypeType) {
      const owner = this.#after.ownerOf(Number(value))
      if (owner) this.uses.add(owner.id)
      return (type === regclassType ? RELATIONS : TYPES).nameOf(withoutPath(this.#after), Number(value))
    }
    if (element.category === 'enum') this.uses.add(element.oid)
    else if (element.category !== 'datetime') return undefined
    return this.#after.typeByOid(type.oid).format(value, this.#session)
  }

  #reference({ qualifier, name }: FoundColumn): ColumnRef {
    if (this.#table === undefined) return { fields: nameNodes(qualifier === undefined ? [name] : [qualifier, name]) }
    const position = this.#table.columns.findIndex((column) => column.name === name)
    const after = this.#after === this.#session.catalog ? this.#table : this.#after.table(this.#table.id)
    const side = this.#hasTwoRows && qualifier !== undefined ? [qualifier] : []
    return { fields: nameNodes([...side, after.columns[position]?.name ?? name]) }
  }

  /** A star stands for the columns there are today. It stays only where they have no names of their own. */
  #expanded(node: Node): Node[] {
    const value = isKind(node, 'ResTarget') ? node.ResTarget.val : node
    const found = isKind(value, 'ColumnRef') ? this.#stars.get(value.ColumnRef) : undefined
    const references = found?.map((column): Node => ({ ColumnRef: this.#reference(column) })) ?? []
    if (found === undefined || new Set(references.map((each) => JSON.stringify(each))).size < found.length)
      return [node]
    return value === node ? references : references.map((val) => ({ ResTarget: { val } }))
  }
}

/** The shortest alias list under which the old columns keep their names, and new ones have names that no query uses. */
function columnAliases(
  written: readonly string[],
  before: readonly ColumnDefinition[],
  after: readonly ColumnDefinition[],
): string[] {
  const survives = ({ name }: ColumnDefinition): boolean =>
    after.length >= before.length || after.some((column) => column.name === name)
  const names = before.flatMap((column, position) => (survives(column) ? (written[position] ?? column.name) : []))
  for (const { name } of after.slice(before.length)) names.push(`${name} (column ${names.length + 1})`)
  return names.slice(0, names.findLastIndex((name, position) => name !== after[position]?.name) + 1)
}
