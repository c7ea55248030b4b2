/** What can be locked. */
import type { ObjectId } from '../../sql/catalog/objects.ts'
import type { Key } from '../../store/contract.ts'
import type { LockMode } from './modes.ts'

/** Row and index keys are locked in their own space. Everything else has a space below zero. */
export const OBJECT_LOCKS = -1
export const NAME_LOCKS = -2
export const ADVISORY_LOCKS = -3

/** A key of a space, or the id of a catalog object. */
export type LockKey = Key | ObjectId

/** What a lock is about, for reports: a row's table, the locked object, or a name. */
export interface LockSubject {
  readonly id?: ObjectId
  readonly name: string
}

/** One lockable thing, and the mode in which it is wanted. */
export interface LockTarget {
  readonly space: number
  readonly key: LockKey
  readonly subject: LockSubject
  readonly mode: LockMode
}
