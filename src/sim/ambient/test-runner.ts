/** Vitest asks another process for each module that it imports, which no hook of Node's shows. */
import timers from 'node:timers/promises'
import { outside } from './context.ts'

const { setTimeout } = timers

/** Resolves once Vitest has loaded what it is loading now. Undefined if that is nothing, or if there is no Vitest. */
export function testRunnerImports(): Promise<undefined> | undefined {
  const runner = Reflect.get(globalThis, '__vitest_worker__')
  const resolving: unknown = runner?.resolvingModules
  if (!(resolving instanceof Set) || resolving.size === 0) return undefined
  const modules: unknown = runner.evaluatedModules?.idToModuleMap
  // A module that Vitest runs itself may wait at its top level for the run. One that it leaves to Node cannot be seen to.
  const loading = (): unknown[] =>
    [...(modules instanceof Map ? modules.values() : [])].filter(
      ({ promise, evaluated, meta }) => promise && !evaluated && meta?.externalize,
    )
  return outside(async (): Promise<undefined> => {
    do await setTimeout(1)
    while (resolving.size > 0 || loading().length > 0)
  })
}
