/** Runs DDL. It is as transactional as any other statement: all it does is take locks, write, and change the catalog. */

import { hasCondition } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { CreateSchema, Definition } from '../../bind/definition/definitions.ts'
import { bindDefinition } from '../../bind/definition/index.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import { quoteIdentifier } from '../../types/identifier.ts'
import type { Execution } from '../execution.ts'
import { alterTable } from './alter-table.ts'
import { notice, save } from './changes.ts'
import { checkNames, comment } from './comment.ts'
import { alterComposite, createComposite } from './composites.ts'
import { alterDomain, createDomain } from './domains.ts'
import { drop } from './drop.ts'
import { addEnumLabel, createEnum, renameEnumLabel } from './enums.ts'
import { createExtension } from './extensions.ts'
import { alterFunction, createFunction } from './functions.ts'
import { createIndex } from './indexes.ts'
import { forgiving, lockAltered } from './lookup.ts'
import { claimSchemaName, creationSchema, isAlreadyThere } from './naming.ts'
import { createRange } from './ranges.ts'
import { refresh } from './refresh.ts'
import { rename, setSchema } from './rename.ts'
import { alterSequence, createSequence } from './sequences.ts'
import { createTable, createTableAs } from './tables.ts'
import { alterTrigger, createTrigger, dropTrigger } from './triggers.ts'
import { truncate } from './truncate.ts'
import { bindWhatIsLeft } from './upgrade.ts'
import { createView } from './views.ts'

export { purgeDroppedColumns } from './storage.ts'
export { dropTemporarySchemas, finishTemporaryTables } from './temporary.ts'
export { upgradeCatalog } from './upgrade.ts'

export function* executeDefinition(
  statement: ParsedStatement,
  execution: Execution,
): Task<{ command: string; rowCount: number }> {
  const { command, definition, notices } = bindDefinition(statement, execution)
  if (definition.kind !== 'checkNames') {
    execution.requireWritable(command)
    yield* bindWhatIsLeft(execution)
  }
  for (const message of notices) notice(execution, message)
  if (definition.kind === 'createTableAs') {
    const rowCount = yield* createTableAs(execution, definition)
    return rowCount === undefined ? { command, rowCount: 0 } : { command: 'SELECT', rowCount }
  }
  yield* run(execution, definition)
  return { command, rowCount: 0 }
}

function* run(execution: Execution, definition: Exclude<Definition, { kind: 'createTableAs' }>): Task<void> {
  switch (definition.kind) {
    case 'createTable':
      return yield* createTable(execution, definition)
    case 'createIndex':
      return yield* createIndex(execution, definition)
    case 'createView':
      return yield* createView(execution, definition)
    case 'createDomain':
      return yield* createDomain(execution, definition)
    case 'alterDomain':
      return yield* alterDomain(execution, definition.name, definition.change)
    case 'createComposite':
      return yield* createComposite(execution, definition.name, definition.attributes)
    case 'createRange':
      return yield* createRange(execution, definition.name, definition.subtype)
    case 'alterComposite':
      return yield* alterComposite(execution, definition.name, definition.changes)
    case 'refresh':
      return yield* refresh(execution, definition)
    case 'createFunction':
      return yield* createFunction(execution, definition)
    case 'alterFunction':
      return yield* alterFunction(execution, definition)
    case 'alterTrigger':
      return yield* alterTrigger(execution, definition)
    case 'createTrigger':
      return yield* createTrigger(execution, definition)
    case 'dropTrigger':
      return yield* forgiving(execution, definition.ifExists, dropTrigger(execution, definition.table, definition.name))
    case 'createSchema':
      return yield* createSchema(execution, definition)
    case 'createExtension':
      return yield* createExtension(execution, definition.name, definition.schema, definition.ifNotExists)
    case 'createEnum':
      return yield* createEnum(execution, definition.name, definition.labels)
    case 'addEnumLabel':
      return yield* addEnumLabel(execution, definition)
    case 'renameEnumLabel':
      return yield* renameEnumLabel(execution, definition.type, definition.label, definition.newLabel)
    case 'createSequence': {
      const { name, ifNotExists, options } = definition
      const schema = yield* creationSchema(execution, name)
      if (yield* isAlreadyThere(execution, schema.id, name.name, ifNotExists)) return
      yield* createSequence(execution, schema.id, name.name, options)
      return
    }
    case 'alterSequence': {
      const lookup = lockAltered(execution, { kind: 'sequence', name: definition.name }, 'share row exclusive')
      const sequence = yield* forgiving(execution, definition.ifExists, lookup)
      if (sequence?.kind === 'sequence') yield* alterSequence(execution, sequence, definition.options)
      return
    }
    case 'alterTable':
      return yield* alterTable(execution, definition)
    case 'rename':
      return yield* rename(execution, definition)
    case 'setSchema':
      return yield* setSchema(execution, definition.target, definition.schema, definition.ifExists)
    case 'comment':
      return yield* comment(execution, definition.target, definition.comment)
    case 'drop':
      return yield* drop(execution, definition.targets, definition)
    case 'truncate':
      return yield* truncate(execution, definition)
    case 'checkNames':
      return yield* checkNames(execution, definition.targets)
  }
}

function* createSchema(execution: Execution, { name, ifNotExists, contents }: CreateSchema): Task<void> {
  try {
    yield* claimSchemaName(execution, name)
  } catch (error) {
    if (!ifNotExists || !hasCondition(error, 'duplicate_schema')) throw error
    return notice(execution, `${error.message}, skipping`, 'duplicate_schema')
  }
  yield* save(execution, { kind: 'schema', id: execution.counters.nextObjectId(), name })
  if (contents.length === 0) return
  // An error undoes this setting with the rest of the statement.
  const path = execution.settings.get('search_path') ?? ''
  execution.settings.set('search_path', `${quoteIdentifier(name)}, ${path}`, true)
  for (const statement of contents) yield* executeDefinition(statement, execution)
  execution.settings.set('search_path', path, true)
}
