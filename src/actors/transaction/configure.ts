/** SET and SHOW. A change belongs to the transaction, and is undone with it. */

import { sqlError } from '../../context/sql-error.ts'
import type { SettingChange } from '../../sql/bind/command.ts'
import type { SettingsAccess } from '../../sql/system/session-services.ts'
import { ISOLATION_LEVELS, oneOf, onOrOff, SETTING_DEFINITIONS } from '../shared/setting-definitions.ts'
import { isolationOf } from '../shared/settings.ts'
import type { Transaction } from './transaction.ts'

const SETTING_NAMES = Array.from(SETTING_DEFINITIONS.values(), ({ name }) => name)

export function settingsOf(transaction: Transaction): SettingsAccess {
  return {
    names: SETTING_NAMES,
    get: (name) => readSetting(transaction, name),
    set: (name, value, local) => changeSetting(transaction, { name, value }, local),
  }
}

export function readSetting({ isolation, isDeferrable, state }: Transaction, name: string): string | undefined {
  switch (name.toLowerCase()) {
    case 'transaction_isolation':
      return isolation
    case 'transaction_read_only':
      return state.readOnly ? 'on' : 'off'
    case 'transaction_deferrable':
      return isDeferrable ? 'on' : 'off'
    default:
      return state.settings.get(name)
  }
}

export function changeSetting(transaction: Transaction, { name, value }: SettingChange, local: boolean): void {
  const { settings, lastingSettings } = transaction.state
  switch (name.toLowerCase()) {
    case 'transaction_isolation':
      setIsolation(transaction, oneOf(...ISOLATION_LEVELS)(value ?? settings.defaultIsolation, name))
      break
    case 'transaction_read_only':
      setReadOnly(transaction, value === undefined ? settings.defaultReadOnly : onOrOff(value, name) === 'on')
      break
    case 'transaction_deferrable':
      transaction.isDeferrable = value === undefined ? settings.defaultDeferrable : onOrOff(value, name) === 'on'
      break
    default: {
      const changed = settings.with(name, value)
      transaction.change({
        settings: changed,
        lastingSettings: local
          ? lastingSettings
          : lastingSettings === settings
            ? changed
            : lastingSettings.with(name, value),
      })
    }
  }
}

function setIsolation(transaction: Transaction, level: string): void {
  const isolation = isolationOf(level)
  if (isolation === transaction.isolation) return
  if (transaction.hasQueried) {
    throw sqlError('active_sql_transaction', 'SET TRANSACTION ISOLATION LEVEL must be called before any query')
  }
  if (transaction.savepoints?.length) {
    throw sqlError('active_sql_transaction', 'SET TRANSACTION ISOLATION LEVEL must not be called in a subtransaction')
  }
  transaction.isolation = isolation
}

function setReadOnly(transaction: Transaction, readOnly: boolean): void {
  if (!readOnly && transaction.state.readOnly && (transaction.hasQueried || transaction.savepoints?.length)) {
    throw sqlError('active_sql_transaction', 'transaction read-write mode must be set before any query')
  }
  transaction.change({ readOnly })
}
