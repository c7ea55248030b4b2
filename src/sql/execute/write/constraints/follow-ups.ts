/**
 * What a statement's changes leave to be done at its end. Referential actions go first, in the order
 * they arose, and may queue more: a cascade of any depth is a loop. Checks see what they leave,
 * and AFTER triggers come last.
 */
import type { Grant } from '../../../../context/memory.ts'
import type { Task } from '../../../../context/task.ts'
import type { PendingCheck } from '../../execution.ts'
import type { Run } from '../../operator.ts'

type FollowUp = () => Task<void>

interface Queues {
  actions: FollowUp[]
  checks: FollowUp[]
  triggers: Record<'row' | 'statement', FollowUp[]>
}

const queuesByRun = new WeakMap<Run, Queues>()

export function queueAction(run: Run, action: FollowUp): void {
  queuesOf(run).actions.push(action)
}

/** Runs the check at the end of the statement, or of the transaction if its constraint is deferred. */
export function queueCheck(run: Run, check: PendingCheck): void {
  const { execution } = run
  if (execution.deferredChecks.isDeferred(check.constraint)) execution.deferredChecks.add(check)
  else queuesOf(run).checks.push(() => check.run(execution))
}

/** For the keys of a constraint's check, which outlive the statement if it is deferred. */
export function grantForKeys({ execution }: Run, constraint: PendingCheck['constraint']): Grant {
  const { deferredChecks } = execution
  return (deferredChecks.isDeferred(constraint) ? deferredChecks.memory() : execution.memory).part('keys to check')
}

export function queueTriggers(run: Run, level: 'row' | 'statement', fire: FollowUp): void {
  queuesOf(run).triggers[level].push(fire)
}

function queuesOf(run: Run): Queues {
  const known = queuesByRun.get(run)
  if (known !== undefined) return known
  const queues: Queues = { actions: [], checks: [], triggers: { row: [], statement: [] } }
  queuesByRun.set(run, queues)
  run.atEnd.push(() => drain(run, queues))
  return queues
}

function* drain(run: Run, queues: Queues): Task<void> {
  while (queues.actions.length > 0) for (const action of queues.actions.splice(0)) yield* action()
  queuesByRun.delete(run)
  for (const check of queues.checks) yield* check()
  for (const fire of [...queues.triggers.row, ...queues.triggers.statement]) yield* fire()
}
