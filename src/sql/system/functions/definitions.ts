/** The rest of what clients ask about objects: triggers, functions, and what PostgreSQL has that cannot be made here. */

import { sqlError } from '../../../context/sql-error.ts'
import { formatType, UTF8_ENCODING_ID } from '../../catalog/names.ts'
import type { FunctionDefinition, ObjectId } from '../../catalog/objects.ts'
import { expressionText } from '../../catalog/print/index.ts'
import type { Routine } from '../../functions/routine.ts'
import { boolType } from '../../types/boolean.ts'
import { int4Type, oidType } from '../../types/integer.ts'
import { nameType, textType } from '../../types/text.ts'
import { styleOf, triggerText } from '../definition-text.ts'
import { regclassType } from '../object-name-types.ts'
import type { Spelling } from '../routine-text.ts'
import { argumentsText, qualifiedRoutineName, resultText, routineText } from '../routine-text.ts'
import type { SessionServices } from '../session-services.ts'
import { allTriggers } from '../views/items.ts'
import { type SessionFunction, setOf, stable } from './define.ts'

function triggerDefinition(session: SessionServices, id: ObjectId, isPretty = false): string | null {
  const found = allTriggers(session).find(({ trigger }) => trigger.id === id)
  return found ? triggerText(session, found.table, found.trigger, styleOf(isPretty)) : null
}

function spellingIn(session: SessionServices): Spelling {
  const { catalog } = session
  return {
    type: (oid) => formatType(session, oid),
    operand: (expression) => expressionText(session, expression, undefined),
    routine: (id) => qualifiedRoutineName(catalog, id),
  }
}

function aboutFunction(
  name: string,
  describe: (definition: FunctionDefinition, spelling: Spelling) => string | undefined,
): SessionFunction {
  return stable(name, [oidType], textType, (session, id) => {
    const definition = session.catalog.get(id)
    return (definition?.kind === 'function' ? describe(definition, spellingIn(session)) : null) ?? null
  })
}

function functionDefinition(definition: FunctionDefinition, spelling: Spelling): string {
  if (definition.aggregate) throw sqlError('wrong_object_type', `"${definition.name}" is an aggregate function`)
  return `CREATE OR REPLACE ${routineText(definition, spelling)}\n`
}

export const DEFINITION_FUNCTIONS: readonly Routine<SessionServices>[] = [
  stable('pg_get_triggerdef', [oidType], textType, triggerDefinition),
  stable('pg_get_triggerdef', [oidType, boolType], textType, triggerDefinition),
  aboutFunction('pg_get_functiondef', functionDefinition),
  aboutFunction('pg_get_function_result', resultText),
  aboutFunction('pg_get_function_arguments', (definition, spelling) => argumentsText(definition, true, spelling)),
  aboutFunction('pg_get_function_identity_arguments', (definition, spelling) =>
    argumentsText(definition, false, spelling),
  ),
  stable('pg_encoding_to_char', [int4Type], nameType, (_, id) => (id === UTF8_ENCODING_ID ? 'UTF8' : '')),

  // No id is that of a partition, a rule or a statistics object, and no table can be published.
  {
    ...setOf('pg_partition_ancestors', [regclassType], regclassType, () => []),
    columns: [{ name: 'relid', type: regclassType }],
  },
  stable('pg_get_partkeydef', [oidType], textType, () => null),
  stable('pg_get_ruledef', [oidType, boolType], textType, () => null),
  stable('pg_get_statisticsobjdef_columns', [oidType], textType, () => null),
  stable('pg_relation_is_publishable', [regclassType], boolType, () => false),
]
