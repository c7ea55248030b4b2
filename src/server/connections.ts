/** A server's clients, each from its first byte until its session is unwound and its socket is gone. */
import type { DatabaseSupervisor } from '../actors/index.ts'
import { hasCondition, type SqlError, sqlError, toSqlError } from '../context/sql-error.ts'
import { Connection } from './connection.ts'
import type { Doorman } from './listeners.ts'
import { type LoginRules, logIn } from './login.ts'
import type { ConnectionLimits } from './options.ts'
import { BACKEND, writeError } from './protocol/backend.ts'
import { startupSettings } from './session-settings.ts'
import { Wire } from './wire.ts'

interface Client {
  readonly wire: Wire
  /** Set once it has logged in. */
  connection?: Connection
}

export class Connections {
  readonly #supervisor: DatabaseSupervisor
  readonly #limits: ConnectionLimits
  /** With the promise of each one's end. */
  readonly #clients = new Map<Client, Promise<unknown>>()
  /** By the session's id and secret, in hex. */
  readonly #byCancelKey = new Map<string, Connection>()

  constructor(supervisor: DatabaseSupervisor, limits: ConnectionLimits) {
    this.#supervisor = supervisor
    this.#limits = limits
  }

  doorman(rules: LoginRules): Doorman {
    return {
      accept: (socket) => {
        const client = { wire: new Wire(socket, this.#limits.maxMessageBytes) }
        this.#clients.set(
          client,
          this.#attend(client, rules).finally(() => this.#clients.delete(client)),
        )
      },
      failed: (error) => this.#supervisor.log(toSqlError(error), undefined),
    }
  }

  async closeAll(): Promise<void> {
    for (const { wire, connection } of this.#clients.keys()) {
      const error = sqlError('admin_shutdown', 'terminating connection because the server is closing')
      if (connection === undefined) this.#dismiss(wire, error)
      else void connection.end(error)
    }
    await Promise.all(this.#clients.values())
  }

  async #attend(client: Client, rules: LoginRules): Promise<void> {
    const { wire } = client
    const { clock, random } = this.#supervisor.host
    const timer = clock.setTimer(this.#limits.loginTimeoutMs, () =>
      this.#dismiss(wire, sqlError('query_canceled', 'canceling authentication due to timeout')),
    )
    try {
      const opening = await logIn(wire, rules, random).finally(() => timer.release())
      if (opening.kind === 'cancel') this.#byCancelKey.get(opening.key)?.cancel()
      else if (wire.isOpen) await this.#converse(client, opening.parameters)
      this.#dismiss(wire, undefined)
    } catch (thrown) {
      const error = toSqlError(thrown)
      const isWorthLogging = error !== thrown || hasCondition(thrown, 'invalid_password')
      if (isWorthLogging) this.#supervisor.log(error, client.connection?.id)
      this.#dismiss(wire, error)
    }
    await wire.closed
  }

  async #converse(client: Client, parameters: ReadonlyMap<string, string>): Promise<void> {
    const { wire } = client
    const {
      host,
      options: { defaults },
    } = this.#supervisor
    const settings = startupSettings(defaults, parameters)
    const connection = new Connection(this.#supervisor.openSession(), settings, wire)
    client.connection = connection
    const key = Buffer.from(host.random.bytes(8))
    key.writeInt32BE(connection.id | 0)
    wire.output.begin(BACKEND.backendKey).bytes(key).end()
    this.#byCancelKey.set(key.toString('hex'), connection)
    await connection.run().finally(() => this.#byCancelKey.delete(key.toString('hex')))
  }

  #dismiss(wire: Wire, reason: SqlError | undefined): void {
    if (!wire.isOpen) return
    if (reason !== undefined) writeError(wire.output, reason, 'FATAL')
    wire.close(this.#supervisor.host.clock)
  }
}
