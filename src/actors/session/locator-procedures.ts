/** In Derby, the locator routines that return nothing are procedures. So CALL reaches them, as well as SELECT. */
import { LOCATOR_ROUTINES } from '../../sql/functions/lob/locators.ts'
import type { Routine } from '../../sql/functions/routine.ts'
import { voidType } from '../../sql/types/void.ts'
import type { HostRoutine } from '../routines/routine-registry.ts'
import { Parameters } from '../shared/parameters.ts'
import { QueryRequest } from './requests.ts'

export const LOCATOR_PROCEDURES: readonly HostRoutine[] = LOCATOR_ROUTINES.filter(
  ({ returns }) => returns === voidType,
).map(procedureFor)

function procedureFor(routine: Routine): HostRoutine {
  const name = `sysibm.${routine.name}`
  const args = routine.args.map((type) => (typeof type === 'string' ? type : type.name))
  const text = `select ${name}(${args.map((_type, index) => `$${index + 1}`).join(', ')})`
  return {
    kind: 'procedure',
    name,
    args,
    returns: 'void',
    out: [],
    sqlAllowed: 'contains sql',
    strict: false,
    volatility: 'volatile',
    invoke: (call, values) =>
      new Promise((resolve, reject) =>
        call.send(new QueryRequest(text, new Parameters(values), call.origin, {}, { resolve, reject })),
      ),
  }
}
