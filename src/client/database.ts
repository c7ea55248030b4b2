import {
  backUp,
  type DatabaseSupervisor,
  fork,
  type Inspection,
  inspect,
  type Verification,
  verify,
} from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import { directoryOf } from './directory.ts'
import { badArgument, NO_OPTIONS, type TransactionOptions } from './options.ts'
import { Queryable } from './queryable.ts'
import { withRetries } from './retries.ts'
import { callRoute } from './route.ts'
import { type FunctionOptions, hostRoutine, type ProcedureOptions, type RoutineBody } from './routines.ts'
import { Session } from './session.ts'
import { type ListenOptions, Subscription } from './subscription.ts'
import { Block, checkCall, type TransactionBody } from './transaction.ts'

const supervisors = new WeakMap<Database, DatabaseSupervisor>()

/** The engine behind a database, for the parts of the package that drive sessions themselves. */
export function supervisorOf(db: Database): DatabaseSupervisor {
  const supervisor = supervisors.get(db)
  if (supervisor === undefined) throw badArgument('the database must be one that open() returned')
  return withOwnData(supervisor, 'serving', 'connect to that server itself')
}

/** Lets `proxy` be given wherever `db` could be. */
export function standFor(proxy: Database, db: Database): void {
  supervisors.set(proxy, supervisorOf(db))
}

function withOwnData(supervisor: DatabaseSupervisor, feature: string, reason: string): DatabaseSupervisor {
  if (supervisor.holdsData) return supervisor
  throw sqlError('feature_not_supported', `${feature} is not supported for a database on a server: ${reason}`)
}

const CANNOT_CALL_BACK = 'the server cannot call code in this process'
const FILES_ARE_REMOTE = 'its files are on the server, so use the tools there'

/** An open database. Each call runs in a session of its own, so there is no pool and no state between calls. */
export class Database extends Queryable implements AsyncDisposable {
  readonly #supervisor: DatabaseSupervisor

  constructor(supervisor: DatabaseSupervisor) {
    super(callRoute(supervisor))
    this.#supervisor = supervisor
    supervisors.set(this, supervisor)
  }

  /**
   * Commits when `body` resolves, and rolls back when it throws. Others keep running while it awaits.
   *
   * @example
   * await db.transaction((tx) => tx.query('delete from job where id = $1', [7]), { retries: 3 })
   */
  async transaction<T>(body: TransactionBody<T>, options: TransactionOptions = NO_OPTIONS): Promise<T> {
    checkCall(body, options)
    return withRetries(this.#supervisor.host, options, async () => {
      const actor = this.#supervisor.openSession()
      try {
        return await new Block(actor, undefined).run(body, options)
      } finally {
        if (actor.session.temporarySchema === undefined) actor.send({ type: 'recycle' })
        else await new Promise<void>((closed) => actor.closeThen(closed))
      }
    })
  }

  async session(): Promise<Session> {
    return new Session(this.#supervisor.openSession())
  }

  /**
   * Registers a function for SQL to call, or a trigger function. It lasts until the database is closed.
   *
   * @example
   * db.function('slug', { args: ['text'], returns: 'text' }, (_ctx, title: string) => slugify(title))
   */
  function<Args extends unknown[]>(name: string, options: FunctionOptions, body: RoutineBody<Args>): void
  function(name: string, options: FunctionOptions, body: RoutineBody<unknown[]>): void {
    withOwnData(this.#supervisor, 'function()', CANNOT_CALL_BACK).routines.register(
      hostRoutine('function', name, options, body),
    )
  }

  /** Registers a procedure for CALL. It returns its OUT parameters in an object, and may emit any number of results. */
  procedure<Args extends unknown[]>(name: string, options: ProcedureOptions, body: RoutineBody<Args>): void
  procedure(name: string, options: ProcedureOptions, body: RoutineBody<unknown[]>): void {
    withOwnData(this.#supervisor, 'procedure()', CANNOT_CALL_BACK).routines.register(
      hostRoutine('procedure', name, options, body),
    )
  }

  /**
   * Hears every NOTIFY on a channel that commits from now on.
   *
   * @example
   * for await (const { payload } of await db.listen('jobs')) await work(payload)
   */
  async listen(channel: string, options: ListenOptions = NO_OPTIONS): Promise<Subscription> {
    return Subscription.start(this.#supervisor, channel, options)
  }

  /** The sessions with their context stacks, and counts of everything that is held. */
  async inspect(): Promise<Inspection> {
    return inspect(this.#supervisor)
  }

  /** Checks every page, row and index entry, while other work goes on. */
  async verify(): Promise<Verification> {
    return verify(withOwnData(this.#supervisor, 'verify()', FILES_ARE_REMOTE))
  }

  /**
   * Copies the database, as of one commit, into a directory that is empty or missing. Other work goes on meanwhile.
   *
   * @example
   * await db.backup('./backups/monday') // To restore it, open it.
   */
  async backup(directory: string | URL): Promise<void> {
    await backUp(withOwnData(this.#supervisor, 'backup()', FILES_ARE_REMOTE), directoryOf(directory))
  }

  /**
   * An independent copy in memory, with the same options and routines.
   *
   * @example
   * await using copy = await db.fork() // A database for one test.
   */
  async fork(): Promise<Database> {
    return new Database(await fork(withOwnData(this.#supervisor, 'fork()', FILES_ARE_REMOTE)))
  }

  /** Cancels what is running, rolls back what is open, and releases the directory. */
  close(): Promise<void> {
    return this.#supervisor.close()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }
}
