/** Puts the HTTP requests that are served, and their answers, in the trace. */
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { End } from './connection.ts'
import { plugOf } from './socket.ts'

const MAX_BODY_BYTES = 2000

export function traceCall({ party, route }: End, text: string, body: readonly Uint8Array[]): void {
  const { trace, isTold } = party.world
  const values = isTold ? valuesOf(body) : undefined
  trace.add({ timeMs: trace.nowMs, lane: party.lane, kind: 'call', text, from: route.callerLane, values })
}

export function traceAnswer({ party, route }: End, text: string, body: readonly Uint8Array[]): void {
  const { trace, isTold } = party.world
  const values = isTold ? valuesOf(body) : undefined
  trace.add({ timeMs: trace.nowMs, lane: party.lane, kind: 'answer', text, from: route.callerLane, values })
}

/** For a service's own server. The bodies are taken from the wire, since the streams are the application's to read. */
export function traceExchange(request: IncomingMessage, response: ServerResponse): void {
  const end = plugOf(request.socket)?.end
  if (end === undefined) return
  const text = `${request.method} ${request.url}`
  const bodyIn = (segment: readonly Buffer[]): Buffer[] => (end.party.world.isTold ? bodyOf(segment) : [])
  traceCall(end, text, bodyIn(end.lastReceived))
  response.once('finish', () => traceAnswer(end, `${response.statusCode} to ${text}`, bodyIn(end.lastSent)))
}

function bodyOf(segment: readonly Buffer[]): Buffer[] {
  const bytes = Buffer.concat(segment)
  const headEnd = bytes.indexOf('\r\n\r\n')
  if (headEnd < 0) return []
  const body = bytes.subarray(headEnd + 4)
  if (!/^transfer-encoding: chunked/im.test(bytes.toString('latin1', 0, headEnd))) return [body]
  return [
    Buffer.from(
      body
        .toString()
        .replace(/(^|\r\n)[\da-f]+\r\n/gi, '')
        .trim(),
    ),
  ]
}

function valuesOf(body: readonly Uint8Array[]): string[] {
  const bytes = Buffer.concat(body)
  if (bytes.length === 0) return []
  const text = bytes.toString('utf8', 0, MAX_BODY_BYTES)
  if (/[^\P{Cc}\s]/u.test(text)) return [`${bytes.length} bytes`]
  return [bytes.length > MAX_BODY_BYTES ? `${text}…` : text]
}
