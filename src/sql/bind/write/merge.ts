/** MERGE: the source is joined to the target, and each joined row takes the first WHEN clause that fits it. */

import type { MergeStmt, MergeWhenClause } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { MergeAction, Relation } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { nodesOf } from '../nodes.ts'
import { bindFrom } from '../query/from.ts'
import { checkNameConflicts } from '../query/range-item.ts'
import type { Query } from '../scope.ts'
import { asCondition } from '../typing/coerce.ts'
import { bindAssignments, bindWrittenValues } from './assignments.ts'
import { RowFiller } from './insert.ts'
import { bindTarget, type Target } from './target.ts'

export function bindMerge(node: MergeStmt, parent: Scope): Query {
  const start = parent.nested()
  const { binding } = start
  if (node.returningClause) throw binding.unsupported('MERGE … RETURNING', node.returningClause.exprs?.[0])
  if (node.withClause?.recursive)
    throw binding.error('syntax_error', 'WITH RECURSIVE is not supported for MERGE statement')
  const clauses = nodesOf(node.mergeWhenClauses, 'MergeWhenClause')
  checkClauses(clauses, start)
  const target = bindTarget(node.relation, 'merge into', start)
  const source = bindFrom([required(node.sourceRelation, 'source')], start)
  checkNameConflicts([target], source.items, binding)
  const both = start.in('JOIN conditions', [target, ...source.items])
  const recheck = asCondition(both.bind(node.joinCondition), 'JOIN/ON', binding)
  const actions = clauses.map((clause) =>
    bindAction(clause, target, isMatched(clause) ? both : start.in('FROM', source.items)),
  )
  const type = actions.some(({ operation }) => operation === 'INSERT') ? 'left' : 'inner'
  const input: Relation = { kind: 'join', type, left: source.relation, right: target.scan, on: recheck }
  return {
    relation: { kind: 'merge', target: target.scan, input, recheck, actions },
    fields: [],
    provided: start.level.columns,
  }
}

function isMatched({ matchKind }: MergeWhenClause): boolean {
  return matchKind === 'MERGE_WHEN_MATCHED'
}

function checkClauses(clauses: readonly MergeWhenClause[], { binding }: Scope): void {
  const settled = new Set<MergeWhenClause['matchKind']>()
  for (const { matchKind, condition } of clauses) {
    if (matchKind === 'MERGE_WHEN_NOT_MATCHED_BY_SOURCE') throw binding.unsupported('WHEN NOT MATCHED BY SOURCE')
    if (settled.has(matchKind))
      throw binding.error('syntax_error', 'unreachable WHEN clause specified after unconditional WHEN clause')
    if (!condition) settled.add(matchKind)
  }
}

function bindAction(clause: MergeWhenClause, target: Target, scope: Scope): MergeAction {
  const { binding } = scope
  const condition =
    clause.condition && asCondition(scope.in('MERGE WHEN conditions').bind(clause.condition), 'WHEN', binding)
  const common = { isMatched: isMatched(clause), condition }
  switch (clause.commandType) {
    case 'CMD_INSERT': {
      const filler = new RowFiller({ cols: clause.targetList, override: clause.override }, target, scope)
      const row = filler.complete(filler.place(bindWrittenValues(clause.values ?? [], scope.in('VALUES'))))
      return { ...common, operation: 'INSERT', set: row.map((value, position) => ({ position, value })) }
    }
    case 'CMD_UPDATE': {
      const set = bindAssignments(clause.targetList, target, scope.in('UPDATE'), () => {
        throw binding.unsupported('a volatile subquery that sets several columns in MERGE')
      })
      return { ...common, operation: 'UPDATE', set }
    }
    default:
      return { ...common, operation: clause.commandType === 'CMD_DELETE' ? 'DELETE' : undefined, set: [] }
  }
}
