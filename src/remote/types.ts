/** The server's types as the engine's own, so that a value maps to and from JavaScript as it does embedded. */
import type { Task } from '../context/task.ts'
import { arrayOf } from '../sql/types/array.ts'
import { builtinTypeByOid } from '../sql/types/builtin.ts'
import { blobType, clobType } from '../sql/types/lob/lob.ts'
import { textType } from '../sql/types/text.ts'
import type { SqlType } from '../sql/types/type.ts'
import type { Link } from './link.ts'

const LOOK_UP = `SELECT format_type(oid, NULL), typname, typtype, typbasetype, CASE WHEN typcategory = 'A' THEN typelem END
  FROM pg_catalog.pg_type WHERE oid = $1`

export class RemoteTypes {
  readonly #learned = new Map<number, SqlType>();

  /** A type that the engine lacks, such as an enum or a range, is its text. */
  *typeOf(signedOid: number, link: Link): Task<SqlType> {
    const oid = signedOid >>> 0
    const builtin = builtinTypeByOid(oid)
    if (builtin !== undefined && isSelfContained(builtin)) return builtin
    const type = this.#learned.get(oid) ?? (yield* this.#lookUp(oid, link))
    this.#learned.set(oid, type)
    return type
  }

  *#lookUp(oid: number, link: Link): Task<SqlType> {
    const [[name, internalName, kind, base, element] = []] = yield* link.rows(LOOK_UP, String(oid))
    const lob = [blobType, clobType].find((type) => kind === 'c' && type.name === internalName)
    if (lob !== undefined) return lob
    if (kind === 'd') return yield* this.typeOf(Number(base), link)
    const inner = Number(element) > 0 ? yield* this.typeOf(Number(element), link) : undefined
    if (inner !== undefined && inner !== blobType && inner !== clobType) return arrayOf(inner, oid)
    return { ...textType, name: name ?? 'text' }
  }
}

/** Others need the catalog or a row's type to read their text, or have an oid that is Furlong's alone. */
function isSelfContained(type: SqlType): boolean {
  if (type.element !== undefined) return isSelfContained(type.element)
  return type.oid < blobType.oid && !/^(reg|any|record|unknown)/.test(type.internalName)
}
