/** The names that a file's headings get in SQL. */
import { truncateName } from '../../sql/types/text.ts'

/** `First Name` becomes `first_name`. */
export function nameFor(heading: string): string {
  return truncateName(wordsOf(heading))
}

/** Equal for headings and names that differ only in case, spacing and punctuation. */
export function matchKey(heading: string): string {
  return wordsOf(heading).replaceAll('_', '')
}

function wordsOf(heading: string): string {
  return heading
    .normalize()
    .toLowerCase()
    .replaceAll(/[^\p{L}\p{M}\p{N}_]+/gu, ' ')
    .trim()
    .replaceAll(' ', '_')
}

export interface ColumnName {
  readonly name: string
  readonly isNumbered: boolean
}

/**
 * A name for each heading, no two the same: `Change %` and `Change` become `change_2` and `change`. The heading that
 * is spelled most like a shared name keeps it, so that the order of the columns matters as little as it can.
 */
export function distinctNames(headings: readonly string[]): ColumnName[] {
  const wishes = headings.map((heading, position) => {
    const name = nameFor(heading) || `column_${position + 1}`
    return { name, distance: heading === name ? 0 : heading.toLowerCase().replaceAll(' ', '_') === name ? 1 : 2 }
  })
  const keepers = new Map<string, (typeof wishes)[number]>()
  for (const wish of wishes) {
    if (wish.distance < (keepers.get(wish.name)?.distance ?? Infinity)) keepers.set(wish.name, wish)
  }
  return wishes.map((wish) => {
    if (keepers.get(wish.name) === wish) return { name: wish.name, isNumbered: false }
    let number = 2
    while (keepers.has(numbered(wish.name, number))) number++
    const name = numbered(wish.name, number)
    keepers.set(name, wish)
    return { name, isNumbered: true }
  })
}

/** A name that is as long as names may be gives up its last characters to the number. */
function numbered(name: string, number: number): string {
  const suffix = `_${number}`
  return truncateName(suffix + name).slice(suffix.length) + suffix
}
