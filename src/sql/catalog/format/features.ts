/**
 * What a database needs of the release that opens it, beyond the format's version. Whatever an earlier release of the
 * same format would misread or overlook gets a name here. The name is stored with the first object that needs it, and
 * a release that does not know it refuses the database before it writes anything.
 */
import { isExclusion } from '../exclusion.ts'
import type { CatalogObject } from '../objects.ts'

const FEATURES: Readonly<Record<string, (object: CatalogObject) => boolean>> = {
  'enum types': ({ kind }) => kind === 'enum',
  domains: ({ kind }) => kind === 'domain',
  'composite types': ({ kind }) => kind === 'composite',
  'range types': ({ kind }) => kind === 'range',
  'exclusion constraints': (object) => object.kind === 'table' && object.indexes.some(isExclusion),
  'SQL functions': ({ kind }) => kind === 'function',
  'PL/pgSQL': (object) => object.kind === 'function' && object.language === 'plpgsql',
  'procedures and aggregates': (object) => object.kind === 'function' && object.form !== undefined,
  triggers: (object) => 'triggers' in object && Boolean(object.triggers?.length),
  'ignored foreign keys': (object) => object.kind === 'table' && object.ignoresForeignKeys === true,
  'materialized views': (object) => object.kind === 'table' && object.materialized !== undefined,
  'check options': (object) => object.kind === 'view' && object.checkOption !== undefined,
  'dropped columns': (object) => object.kind === 'table' && object.droppedSlots !== undefined,
  'empty indexes': (object) => object.kind === 'table' && object.indexes.some(({ isEmpty }) => isEmpty),
}

export const KNOWN_FEATURES: readonly string[] = Object.keys(FEATURES)

export function featuresOf(object: CatalogObject): string[] {
  return KNOWN_FEATURES.filter((name) => FEATURES[name]?.(object))
}
