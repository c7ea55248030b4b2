/** Set-returning functions outside FROM. Calls run in step, and those that take another's result run a stage later. */
import type { ColumnId, Expression, Relation, SetCall } from '../algebra.ts'
import { freeColumns } from '../walk.ts'

function columnsRead(values: readonly Expression[]): ColumnId[] {
  return values.flatMap((value) => [...freeColumns(value)])
}

/** The calls come in the order they were bound, inner before outer. */
export function applySetCalls(input: Relation, calls: readonly SetCall[]): Relation {
  const stages: SetCall[][] = []
  const stageOf = new Map<ColumnId, number>()
  for (const call of calls) {
    const stage = 1 + Math.max(-1, ...columnsRead(call.args).map((id) => stageOf.get(id) ?? -1))
    for (const { id } of call.columns) stageOf.set(id, stage)
    stages[stage] = [...(stages[stage] ?? []), call]
  }
  return stages.reduce(
    (relation: Relation, stage) => ({ kind: 'expand', input: relation, calls: stage, ordinality: undefined }),
    input,
  )
}

/** The calls that must run before these values can be computed. */
export function setCallsBehind(values: readonly Expression[], calls: readonly SetCall[]): SetCall[] {
  const read = new Set(calls.length > 0 ? columnsRead(values) : [])
  const needed: SetCall[] = []
  for (const call of calls.toReversed()) {
    if (!call.columns.some(({ id }) => read.has(id))) continue
    needed.unshift(call)
    for (const id of columnsRead(call.args)) read.add(id)
  }
  return needed
}
