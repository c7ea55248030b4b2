/** The server that ships, listening on the simulated network for as long as the run lasts. */
import { Connections } from '../../server/connections.ts'
import { DEFAULT_LIMITS } from '../../server/options.ts'
import type { Operator, Running } from '../operator.ts'
import { Party } from '../party.ts'
import type { World } from '../world.ts'
import type { Listener } from './network.ts'

const OPEN_DOOR = { user: undefined, verifier: undefined, tls: undefined }

export function databaseListener(world: World, operator: Operator): Listener {
  const servers = new WeakMap<Running, Connections>()
  const threw = (error: unknown): void =>
    world.fail({ kind: 'engine', message: `The server threw ${String(error)}`, error })
  return {
    allowHalfOpen: false,
    // It takes the caller's lane, so that the statements of a connection are told as the caller's.
    partyFor: (callerLane) => new Party(world, 'engine', callerLane, threw),
    accept({ socket, end }): void {
      socket.on('error', () => {})
      const hold = operator.onCrash(() => end.party.run(() => socket.resetAndDestroy()))
      socket.once('close', () => {
        hold.release()
        end.party.die()
      })
      // A connection that is made during recovery waits for it, as in a listener's backlog.
      void operator.whenUp((running) => {
        if (socket.destroyed) return
        const server = servers.get(running) ?? new Connections(running.supervisor, DEFAULT_LIMITS)
        servers.set(running, server)
        server.doorman(OPEN_DOOR).accept(socket)
      })
    },
  }
}
