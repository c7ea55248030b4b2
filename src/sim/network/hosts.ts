/** The outside world: an HTTP server for each of a scenario's hosts, on the way to which requests and answers get lost. */
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { Strike } from '../faults.ts'
import type { Party } from '../party.ts'
import { traceAnswer, traceCall } from './http-trace.ts'
import type { Listener } from './network.ts'
import { type Plug, plugOf } from './socket.ts'

type Handler = (request: Request) => unknown

/** How often the caller of a lost request hears nothing for seconds, which is what its timeouts are for. */
const CHANCE_OF_SILENCE = 0.3

export function hostListener(party: Party, handler: Handler): Listener {
  const server = createServer((request, response) => {
    const plug = plugOf(request.socket)
    const body: Buffer[] = []
    request.on('data', (chunk: Buffer) => body.push(chunk))
    request.on(
      'end',
      () => plug && serve(plug, request, body, response, handler).catch((error) => party.uncaught(error)),
    )
  })
  server.keepAliveTimeout = 0
  return { allowHalfOpen: true, partyFor: () => party, accept: ({ socket }) => void server.emit('connection', socket) }
}

async function serve(
  plug: Plug,
  incoming: IncomingMessage,
  body: Buffer[],
  outgoing: ServerResponse,
  handler: Handler,
): Promise<void> {
  const { end } = plug
  const { faults } = end.party.world
  const text = `${incoming.method} ${incoming.url}`
  if (lose(plug, faults.at('requestLost'), `${text} from ${end.route.callerLane} is lost on its way`)) return
  traceCall(end, text, body)
  const response = await handler(requestOf(plug, incoming, body))
  if (!isResponse(response))
    throw new TypeError(`its function must return a Response, and returned ${String(response)}`)
  const isLost = lose(plug, faults.at('responseLost'), `it has acted on ${text}, and its answer is lost`)
  const sent: Uint8Array[] = []
  if (response.type === 'error') plug.socket.resetAndDestroy()
  else if (!isLost) {
    outgoing.writeHead(response.status, response.statusText || undefined, [...response.headers].flat())
    for await (const chunk of response.body ?? []) {
      if (end.isClosed) break
      sent.push(chunk)
      outgoing.write(chunk)
    }
    outgoing.end()
  }
  traceAnswer(end, `${isLost || response.type === 'error' ? 'no answer' : response.status} to ${text}`, sent)
}

function lose({ end, socket }: Plug, strike: Strike | undefined, text: string): boolean {
  if (strike === undefined) return false
  strike.report(end.party.lane, text)
  end.reset(strike.dice.chance(CHANCE_OF_SILENCE) ? strike.dice.spread(1000, 15_000) : 0)
  socket.destroy()
  return true
}

function requestOf({ isSecure, end }: Plug, incoming: IncomingMessage, body: Buffer[]): Request {
  const { method = 'GET', url = '/', headersDistinct, headers } = incoming
  return new Request(`${isSecure ? 'https' : 'http'}://${headers.host ?? end.party.lane}${url}`, {
    method,
    headers: Object.entries(headersDistinct).flatMap(([name, values = []]) =>
      values.map((value): [string, string] => [name, value]),
    ),
    body: body.length === 0 || method === 'GET' || method === 'HEAD' ? null : Buffer.concat(body),
  })
}

/** By its looks, since some frameworks put a class of their own in the global's place. */
function isResponse(value: unknown): value is Response {
  return typeof value === 'object' && value !== null && 'status' in value && 'headers' in value
}
