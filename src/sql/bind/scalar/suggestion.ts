/** Hints for a column name that was not found. */
import type { Scope } from '../binding.ts'

const MAX_EDITS = 3

/** Names the one or two closest columns. One that is spelled right must be out of reach. */
export function suggestColumn(name: string, qualifier: string | undefined, scope: Scope): string | undefined {
  let closest: { table: string; column: string }[] = []
  let fewest = MAX_EDITS
  for (let around: Scope | undefined = scope; around; around = around.parent) {
    for (const { name: table, fields } of around.level.items) {
      if (table === undefined) continue
      const tableEdits = qualifier === undefined ? 0 : editDistance(qualifier, table)
      for (const { name: column } of fields) {
        const edits = editDistance(name, column)
        if (edits + tableEdits === 0) {
          return `There is a column named "${name}" in table "${table}", but it cannot be referenced from this part of the query.`
        }
        if (edits > name.length / 2 || edits + tableEdits > fewest) continue
        if (edits + tableEdits < fewest) closest = []
        fewest = edits + tableEdits
        closest.push({ table, column })
      }
    }
  }
  if (closest.length === 0 || closest.length > 2) return undefined
  return `Perhaps you meant to reference ${closest.map(({ table, column }) => `the column "${table}.${column}"`).join(' or ')}.`
}

/** Levenshtein's. */
function editDistance(from: string, to: string): number {
  let previous = Array.from({ length: to.length + 1 }, (_, index) => index)
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1]
    for (let column = 0; column < to.length; column++) {
      const replace = (previous[column] ?? 0) + (from[row] === to[column] ? 0 : 1)
      current.push(Math.min(replace, (previous[column + 1] ?? 0) + 1, (current[column] ?? 0) + 1))
    }
    previous = current
  }
  return previous[to.length] ?? 0
}
