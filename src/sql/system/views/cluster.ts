/** What PostgreSQL keeps for a whole cluster. Here there is one database, one role and one way to order text. */

import { DATABASE_NAME, USER_NAME, UTF8_ENCODING_ID } from '../../catalog/names.ts'
import { SYSTEM_SCHEMA_ID } from '../../catalog/objects.ts'
import { arrayOf } from '../../types/array.ts'
import { textType } from '../../types/text.ts'
import { timestamptzType } from '../../types/timestamp.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { bool, char, columnOf, defineView, int4, name, oid, text } from './define.ts'
import { OWNER_OID } from './system-catalogs.ts'

const DATABASE_OID = 5
const COLLATION_OIDS = Object.entries({ default: 100, C: 950, POSIX: 951 })

const databases = defineView('pg_catalog', 'pg_database', 1262, () => [DATABASE_NAME], {
  oid: oid(DATABASE_OID),
  datname: name(DATABASE_NAME),
  datdba: oid(OWNER_OID),
  encoding: int4(UTF8_ENCODING_ID),
  datlocprovider: char('c'),
  datistemplate: bool(false),
  datallowconn: bool(true),
  datconnlimit: int4(-1),
  datcollate: text('C'),
  datctype: text('C'),
  daticulocale: text(null),
  datacl: columnOf(arrayOf(textType))(null),
})

const roles = defineView('pg_catalog', 'pg_roles', 12_020, () => [USER_NAME], {
  rolname: name(USER_NAME),
  rolsuper: bool(true),
  rolinherit: bool(true),
  rolcreaterole: bool(false),
  rolcreatedb: bool(false),
  rolcanlogin: bool(true),
  rolreplication: bool(false),
  rolconnlimit: int4(-1),
  rolvaliduntil: columnOf(timestamptzType)(null),
  rolbypassrls: bool(false),
  oid: oid(OWNER_OID),
})

const users = defineView('pg_catalog', 'pg_user', 12_021, () => [USER_NAME], {
  usename: name(USER_NAME),
  usesysid: oid(OWNER_OID),
  usecreatedb: bool(false),
  usesuper: bool(true),
})

const collations = defineView('pg_catalog', 'pg_collation', 3456, () => COLLATION_OIDS, {
  oid: oid(([, id]) => id),
  collname: name(([collation]) => collation),
  collnamespace: oid(SYSTEM_SCHEMA_ID),
  collowner: oid(OWNER_OID),
})

const settings = defineView('pg_catalog', 'pg_settings', 12_022, (session: SessionServices) => session.settings.names, {
  name: text((setting) => setting),
  setting: text((setting, session) => session.settings.get(setting)),
})

export const CLUSTER_VIEWS: readonly SystemView[] = [databases, roles, users, collations, settings]
