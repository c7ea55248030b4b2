/** The functions, procedures and aggregates of the catalog, and the languages that they are written in. */

import type { FunctionDefinition, ParameterMode } from '../../catalog/objects.ts'
import type { RoutineParameter } from '../../catalog/routine-parameters.ts'
import { parametersOf } from '../../catalog/routine-parameters.ts'
import { arrayOf, SqlArray } from '../../types/array.ts'
import { oidType } from '../../types/integer.ts'
import { charType, textType } from '../../types/text.ts'
import type { Value } from '../../types/type.ts'
import type { SystemView } from '../system-view.ts'
import { bool, char, columnOf, defineView, int2, name, oid, text } from './define.ts'
import { allFunctions } from './items.ts'
import { CATALOG_OIDS, OWNER_OID } from './system-catalogs.ts'

const LANGUAGE_OIDS = { internal: 12, c: 13, sql: 14, plpgsql: 13_200 }
const MODE_LETTERS: Record<ParameterMode, string> = { in: 'i', out: 'o', inout: 'b', variadic: 'v', table: 't' }

function listOf(values: readonly Value[], lower = 1): SqlArray {
  return new SqlArray(values, [{ lower, length: values.length }])
}

/** Null where every parameter is a plain input. */
function perParameter(
  read: (parameter: RoutineParameter) => Value,
): (each: FunctionDefinition) => SqlArray | undefined {
  return (definition) => {
    const parameters = parametersOf(definition)
    return parameters.some(({ mode }) => mode !== 'in') ? listOf(parameters.map(read)) : undefined
  }
}

function namesOf(definition: FunctionDefinition): SqlArray | undefined {
  const names = parametersOf(definition).map((parameter) => parameter.name ?? '')
  return names.some(Boolean) ? listOf(names) : undefined
}

const routines = defineView('pg_catalog', 'pg_proc', CATALOG_OIDS.function, allFunctions, {
  oid: oid(({ id }) => id),
  proname: name((each) => each.name),
  pronamespace: oid(({ schemaId }) => schemaId),
  proowner: oid(OWNER_OID),
  prolang: oid(({ language, aggregate }) => LANGUAGE_OIDS[aggregate ? 'internal' : (language ?? 'sql')]),
  prokind: char(({ form = 'function' }) => form.charAt(0)),
  prosecdef: bool(({ securityDefiner = false }) => securityDefiner),
  proleakproof: bool(false),
  proisstrict: bool(({ strict }) => strict),
  proretset: bool(({ returnsSet }) => returnsSet),
  provolatile: char(({ volatility }) => volatility.charAt(0)),
  proparallel: char('u'),
  pronargs: int2(({ args }) => args.length),
  pronargdefaults: int2(({ args }) => args.filter((arg) => arg.default).length),
  prorettype: oid(({ returnTypeOid }) => returnTypeOid),
  proargtypes: columnOf(arrayOf(oidType))(({ args }) =>
    listOf(
      args.map(({ typeOid }) => typeOid),
      0,
    ),
  ),
  proallargtypes: columnOf(arrayOf(oidType))(perParameter(({ typeOid }) => typeOid)),
  proargmodes: columnOf(arrayOf(charType))(perParameter(({ mode }) => MODE_LETTERS[mode])),
  proargnames: columnOf(arrayOf(textType))(namesOf),
  prosrc: text(({ body }) => body),
  proconfig: columnOf(arrayOf(textType))(
    ({ settings }) => settings && listOf(settings.map((each) => `${each.name}=${each.value}`)),
  ),
})

const languages = defineView('pg_catalog', 'pg_language', 2612, () => Object.entries(LANGUAGE_OIDS), {
  oid: oid(([, id]) => id),
  lanname: name(([language]) => language),
  lanowner: oid(OWNER_OID),
  lanispl: bool(([language]) => language === 'plpgsql'),
  lanpltrusted: bool(([language]) => language.endsWith('sql')),
})

export const ROUTINE_VIEWS: readonly SystemView[] = [routines, languages]
