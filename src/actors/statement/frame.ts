import type { ResourceScope } from '../../context/resource.ts'
import type { Session } from '../state/session.ts'
import type { Published } from '../transaction/shared-data.ts'
import type { Transaction } from '../transaction/transaction.ts'

/** Where a statement runs, which is all that most of its parts need to know of it. */
export interface StatementFrame {
  readonly session: Session
  /** It moves on with each fetch, if the statement is a cursor's. */
  readonly transaction: Transaction
  /** The statement's context, or a cursor's scope. */
  readonly resources: ResourceScope
}

/** A frame with the catalog that one attempt at the statement goes by. */
export interface AttemptFrame extends StatementFrame {
  readonly published: Published
  restart(): never
}
