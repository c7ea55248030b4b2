/** CREATE VIEW. */
import type { ViewStmt } from 'libpg-query'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { namesOf, nodesOf } from '../nodes.ts'
import type { DefinitionContext } from './context.ts'
import type { CreateView } from './definitions.ts'
import { partsOf } from './object-names.ts'

const CHECK_OPTIONS = {
  NO_CHECK_OPTION: undefined,
  LOCAL_CHECK_OPTION: 'local',
  CASCADED_CHECK_OPTION: 'cascaded',
} as const

export function bindCreateView(node: ViewStmt, context: DefinitionContext): CreateView {
  let checkOption: CreateView['checkOption'] = CHECK_OPTIONS[node.withCheckOption ?? 'NO_CHECK_OPTION']
  for (const { defname = '', arg } of nodesOf(node.options, 'DefElem')) {
    if (defname === 'check_option') checkOption = checkOptionNamed(partsOf(arg).join('.').toLowerCase())
    else if (['security_barrier', 'security_invoker'].includes(defname)) context.passOverRoles(defname)
    else throw unsupported(`the view option ${defname}`)
  }
  const { view, replace = false, aliases, query } = node
  return {
    kind: 'createView',
    name: context.newName(view),
    replace,
    columnNames: namesOf(aliases),
    query: context.source(query),
    checkOption,
  }
}

function checkOptionNamed(name: string): CreateView['checkOption'] {
  if (name === 'local' || name === 'cascaded') return name
  throw sqlError('invalid_parameter_value', `invalid value for enum option "check_option": ${name}`, {
    detail: 'Valid values are "local" and "cascaded".',
  })
}
