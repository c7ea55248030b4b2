/** The rules that make a recursive WITH query computable round by round, from the last round's rows alone. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Expression, Relation } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { mapRelation } from '../walk.ts'
import type { SetOperation } from './compound.ts'

export function misplacedRecursion(
  name: string,
  where: string,
  location: number | undefined,
  binding: Binding,
): SqlError {
  return binding.error('invalid_recursion', `recursive reference to query "${name}" must not appear ${where}`, location)
}

/** Checks the way from the recursive term down to its reference to the query itself. */
export function checkRecursiveTerm(term: Relation, self: Relation, misplace: (where: string) => SqlError): void {
  const reaches = (node: Relation): boolean => {
    if (node === self) return true
    let via: Relation | undefined
    mapRelation(node, {
      expression: (value: Expression) => value,
      relation(child: Relation): Relation {
        if (!via && reaches(child)) via = child
        return child
      },
    })
    if (via) checkStep(node, via, misplace)
    return via !== undefined
  }
  if (!reaches(term)) throw misplace('within a subquery')
}

function checkStep(node: Relation, child: Relation, misplace: (where: string) => SqlError): void {
  if (node.kind === 'aggregate' && node.calls.length > 0) {
    throw sqlError('invalid_recursion', "aggregate functions are not allowed in a recursive query's recursive term")
  }
  if (node.kind === 'join' && (node.type === 'full' || (node.type === 'left' && child === node.right)))
    throw misplace('within an outer join')
  if (node.kind !== 'setOperation' || node.operator === 'union') return
  if (node.all || (node.operator === 'except' && child === node.right.relation))
    throw misplace(`within ${node.operator.toUpperCase()}`)
}

/** The first term alone decides the types, since the second is bound against them. */
export function checkRecursiveTypes(
  name: string,
  union: SetOperation,
  initial: readonly Expression[],
  binding: Binding,
): void {
  for (const [index, value] of initial.entries()) {
    const overall = union.columns[index]?.type ?? value.type
    if (overall.oid === value.type.oid) continue
    const message = `recursive query "${name}" column ${index + 1} has type ${value.type.name} in non-recursive term but type ${overall.name} overall`
    throw binding.error('datatype_mismatch', message, value, {
      hint: 'Cast the output of the non-recursive term to the correct type.',
    })
  }
}
