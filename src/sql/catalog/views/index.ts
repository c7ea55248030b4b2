/** The read-only relations of `pg_catalog` and `information_schema`. */
import type { SystemView } from '../system-view.ts'

export const SYSTEM_VIEWS: readonly SystemView[] = []

const BY_NAME = new Map(SYSTEM_VIEWS.map((view) => [`${view.schema}.${view.name}`, view]))

export function findSystemView(schema: string, name: string): SystemView | undefined {
  return BY_NAME.get(`${schema}.${name}`)
}
