/** Gives a PL/pgSQL body's declarations their types, and parses it. Its SQL is bound later, as each statement is reached. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { isInput, isOutput, parametersOf } from '../../catalog/routine-parameters.ts'
import { type Declaration, outlineOf, type Typed, type WrittenType } from '../../parse/plpgsql/declarations.ts'
import { type Heading, parseBody, type StandIn } from '../../parse/plpgsql/parse-body.ts'
import type { FunctionTree } from '../../parse/plpgsql/tree.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { refcursorType, triggerType } from '../../types/pseudo.ts'
import type { RecordField } from '../../types/record.ts'
import { isRecordType, recordType } from '../../types/record.ts'
import { textType } from '../../types/text.ts'
import { baseOf, NO_MODIFIER, type SqlType } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import { parseTypeText } from '../call.ts'
import { arrayTypeOf, bindTypeName, type ModifiedType, splitName } from '../type-name.ts'

export interface BodyParameter extends Typed<ModifiedType> {
  readonly isInput: boolean
  readonly isOutput: boolean
}

export interface Body {
  readonly tree: FunctionTree
  /** One without a name is called `$n`. The last is `$0`, which has the type of the result. */
  readonly parameters: readonly BodyParameter[]
  /** What each block declares, in the order of their BEGINs. */
  readonly blocks: readonly (readonly Declaration<ModifiedType>[])[]
  readonly onConflict: string | undefined
}

export function plain(type: SqlType): ModifiedType {
  return { type, modifier: NO_MODIFIER }
}

export function fieldType({ type, modifier = NO_MODIFIER, domain }: RecordField): ModifiedType {
  return { type: domain ?? type, modifier }
}

/** `rowType` is that of a trigger's NEW and OLD. */
export function bindBody(
  definition: FunctionDefinition,
  session: SessionServices,
  rowType: SqlType = recordType,
): Body {
  const { blocks, onConflict } = outlineOf(definition.body)
  const parameters = parametersIn(definition, session)
  const earlier = new Map(parameters.map(({ name, type }) => [name, type]))
  for (const [index, { type }] of parameters.entries()) earlier.set(`$${index + 1}`, type)
  if (definition.returnTypeOid === triggerType.oid) earlier.set('new', plain(rowType)).set('old', plain(rowType))
  const standIns: [WrittenType, StandIn][] = []
  const resolve = ({ name, type: written }: Typed<WrittenType>): Typed<ModifiedType> => {
    const type = resolveType(written, earlier, session)
    earlier.set(name, type)
    standIns.push([written, standInFor(type)])
    return { name, type }
  }
  const declare = (declaration: Declaration): Declaration<ModifiedType> => {
    if (declaration.kind === 'variable') return { kind: 'variable', ...resolve(declaration) }
    if (declaration.kind === 'cursor') return { ...declaration, args: declaration.args.map(resolve) }
    earlier.set(declaration.name, earlier.get(declaration.target.at(-1) ?? '') ?? plain(recordType))
    return declaration
  }
  const declared = blocks.map((block) => block.map(declare))
  const heading: Heading = {
    name: definition.name,
    parameters: parameters.map((each) => ({ ...each, type: standInFor(each.type) })),
    returns: resultKind(definition),
  }
  return { tree: parseBody(definition.body, heading, standIns), parameters, blocks: declared, onConflict }
}

function parametersIn(definition: FunctionDefinition, { catalog }: SessionServices): BodyParameter[] {
  const parameters = parametersOf(definition).map((each, index) => ({
    name: each.name ?? `$${index + 1}`,
    type: plain(catalog.typeByOid(each.typeOid)),
    isInput: isInput(each),
    isOutput: isOutput(each),
  }))
  if (!/\$0/.test(definition.body) || definition.returnTypeOid === triggerType.oid) return parameters
  const type = plain(catalog.typeByOid(definition.returnTypeOid))
  return [...parameters, { name: '$0', type, isInput: false, isOutput: false }]
}

function resultKind({ form, returnTypeOid, returnsSet }: FunctionDefinition): Heading['returns'] {
  if (form === 'procedure') return form
  if (returnTypeOid === triggerType.oid) return 'trigger'
  return returnsSet ? 'set' : returnTypeOid === voidType.oid ? 'void' : 'value'
}

function standInFor({ type }: ModifiedType): StandIn {
  return isRecordType(baseOf(type)) ? 'record' : type === refcursorType ? 'refcursor' : 'text'
}

function resolveType(
  { text, copies }: WrittenType,
  earlier: ReadonlyMap<string, ModifiedType>,
  session: SessionServices,
): ModifiedType {
  if (copies === undefined) {
    const found = bindTypeName(parseTypeText(text), undefined, session)
    if (found.type.category !== 'pseudo' || isRecordType(found.type)) return found
    throw sqlError('feature_not_supported', `a variable cannot have the pseudo-type ${found.type.name}`)
  }
  const found = copies.isRow ? rowTypeOf(copies.names, session) : typeOfNamed(copies.names, earlier, session)
  return copies.isArray && !found.type.element ? { ...found, type: arrayTypeOf(found.type) } : found
}

function rowTypeOf(names: readonly string[], session: SessionServices): ModifiedType {
  const type = session.catalog.findType(...splitName(names, session), session)
  if (type !== undefined && isRecordType(type)) return plain(type)
  throw sqlError('undefined_table', `relation "${names.join('.')}" does not exist`)
}

/** A variable, a field of one, or a column. */
function typeOfNamed(
  names: readonly string[],
  earlier: ReadonlyMap<string, ModifiedType>,
  session: SessionServices,
): ModifiedType {
  const name = required(names.at(-1), 'a name')
  const owner = names.slice(0, -1)
  const variable = earlier.get(owner.length === 0 ? name : owner.join('.'))
  if (owner.length === 0 && variable !== undefined) return variable
  if (owner.length === 0) throw sqlError('syntax_error', `invalid type name "${name}%TYPE"`)
  const { type } = variable && isRecordType(variable.type) ? variable : rowTypeOf(owner, session)
  // A trigger's rows have no fields until it has a table.
  if (type === recordType) return plain(textType)
  const field = isRecordType(type) ? type.fields.find((each) => each.name === name) : undefined
  if (field !== undefined) return fieldType(field)
  throw sqlError('undefined_column', `column "${name}" of relation "${owner.join('.')}" does not exist`)
}
