/** The built-in relations, types and casts, as the catalog looks them up. */
import type { Builtins } from '../catalog/builtins.ts'
import { findCast } from '../functions/casts.ts'
import { builtinTypeByName, builtinTypeByOid } from '../types/builtin.ts'
import { OBJECT_NAME_TYPES, objectNameCast } from './object-name-types.ts'
import { findSystemView, systemViewByOid } from './views/index.ts'

export const BUILTINS: Builtins = {
  findRelation: findSystemView,
  relationByOid: systemViewByOid,
  typeByName: (name) => builtinTypeByName(name) ?? OBJECT_NAME_TYPES.find(({ internalName }) => internalName === name),
  typeByOid: (oid) => builtinTypeByOid(oid) ?? OBJECT_NAME_TYPES.find((type) => type.oid === oid),
  findCast: (from, to) => objectNameCast(from, to) ?? findCast(from, to),
}
