import type { FunctionDefinition } from '../catalog/objects.ts'
import type { SessionServices } from '../catalog/session-services.ts'
import { startBinding } from './binders.ts'
import { reference } from './build.ts'
import type { BindObserver } from './observer.ts'
import { bindBody } from './scalar/sql-function.ts'

/** Throws what a call of the function would. The locations that `observer` hears of are within `definition.body`. */
export function checkFunctionBody(
  definition: FunctionDefinition,
  session: SessionServices,
  observer?: BindObserver,
): void {
  const binding = startBinding(session, {})
  const args = definition.args.map(({ name = '', typeOid }) =>
    reference(binding.column(name, session.catalog.typeByOid(typeOid))),
  )
  bindBody(definition, args, binding, observer)
}
