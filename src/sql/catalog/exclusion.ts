/** What the catalog knows of exclusion constraints. */
import type { IndexDefinition, IndexPart } from './objects.ts'

/** Only an operator that commutes can say that two rows conflict. */
export const EXCLUSION_OPERATORS: readonly string[] = ['=', '&&', '-|-', '<>']

export function isExclusion({ constraint }: Pick<IndexDefinition, 'constraint'>): boolean {
  return constraint?.kind === 'exclusion'
}

/** The parts as an entry's key has them. Those that must be equal come first, so that rivals are next to each other. */
export function keyParts(index: IndexDefinition): readonly IndexPart[] {
  const rank = ({ operator = '=' }: IndexPart): number => EXCLUSION_OPERATORS.indexOf(operator)
  return isExclusion(index) ? index.parts.toSorted((left, right) => rank(left) - rank(right)) : index.parts
}
