/** The catalogs of objects that cannot be created here. They are empty, and clients join to them all the same. */
import { arrayOf } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { int2Type, int4Type, oidType } from '../../types/integer.ts'
import { charType, nameType, textType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'
import type { SystemView } from '../system-view.ts'

function empty(name: string, oid: number, types: Readonly<Record<string, SqlType>>): SystemView {
  const columns = Object.entries(types).map(([column, type]) => ({ name: column, type }))
  return { kind: 'system view', oid, schema: 'pg_catalog', name, columns, rows: () => [] }
}

export const ABSENT_OBJECT_VIEWS: readonly SystemView[] = [
  empty('pg_auth_members', 1261, { roleid: oidType, member: oidType, grantor: oidType, admin_option: boolType }),
  empty('pg_inherits', 2611, { inhrelid: oidType, inhparent: oidType, inhseqno: int4Type, inhdetachpending: boolType }),
  empty('pg_partitioned_table', 3350, { partrelid: oidType, partstrat: charType, partnatts: int2Type }),
  empty('pg_policy', 3256, {
    oid: oidType,
    polname: nameType,
    polrelid: oidType,
    polcmd: charType,
    polpermissive: boolType,
    polroles: arrayOf(oidType),
    polqual: textType,
    polwithcheck: textType,
  }),
  empty('pg_publication', 6104, { oid: oidType, pubname: nameType, pubowner: oidType, puballtables: boolType }),
  empty('pg_publication_namespace', 6237, { oid: oidType, pnpubid: oidType, pnnspid: oidType }),
  empty('pg_publication_rel', 6106, {
    oid: oidType,
    prpubid: oidType,
    prrelid: oidType,
    prqual: textType,
    prattrs: arrayOf(int2Type),
  }),
  empty('pg_rewrite', 2618, { oid: oidType, rulename: nameType, ev_class: oidType, ev_enabled: charType }),
  empty('pg_statistic_ext', 3381, {
    oid: oidType,
    stxrelid: oidType,
    stxname: nameType,
    stxnamespace: oidType,
    stxstattarget: int4Type,
    stxkind: arrayOf(charType),
  }),
]
