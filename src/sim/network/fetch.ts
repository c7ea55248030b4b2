/**
 * `fetch` stays Node's own, and only its transport changes. That is a dispatcher, which the package `undici` shares.
 * Node's keeps connections and timers for the whole process, so a run gets one that makes a connection for each request.
 */
import { request as httpRequest, type IncomingMessage } from 'node:http'
import net from 'node:net'
import { performance } from 'node:perf_hooks'
import tls from 'node:tls'
import { invoke, isObject, type Patches, propertyOf } from '../ambient/patches.ts'

/** The callbacks of a request, by whichever of undici's two sets of names its handler knows. */
interface Receiver {
  started(abort: (reason?: Error) => void): void
  responded(response: IncomingMessage): void
  received(chunk: Buffer): void
  ended(): void
  failed(error: Error): void
}

const dispatcher = {
  dispatch(options: unknown, handler: unknown): boolean {
    // Node records each fetch for the whole process, and sets an immediate once it has 250, which would be one more step.
    performance.clearResourceTimings()
    const receiver = receiverOf(Object(handler))
    send(Object(options), receiver).catch((error: Error) => receiver.failed(error))
    return true
  },
}

export function patchFetch(patches: Patches): void {
  // Node makes its dispatcher when one of these classes is first touched.
  void Response
  const shared = [1, 2]
    .map((version) => propertyOf(globalThis, Symbol.for(`undici.globalDispatcher.${version}`)))
    .filter(isObject)
  for (const each of new Set(shared))
    patches.replace(each, 'dispatch', ({ args: [options, handler] }) => dispatcher.dispatch(options, handler))
  patches.replace(globalThis, 'fetch', async ({ party, args: [input, init], real }) => {
    try {
      // Jest gives its tests globals of their own, from which the shared dispatcher is out of reach.
      const response = await real(input, shared.length > 0 ? init : { dispatcher, ...Object(init) })
      // Node cancels the body of a response that has been collected.
      return party.keep(response)
    } catch (error) {
      const cause = propertyOf(error, 'cause')
      if (isObject(error) && propertyOf(cause, 'code') === 'ENOTFOUND')
        Object.assign(error, { message: `fetch failed: ${propertyOf(cause, 'message')}` })
      throw error
    }
  })
}

interface DispatchOptions {
  readonly origin: string | URL
  readonly path: string
  readonly method: string
  readonly headers?: Record<string, string | string[]> | string[] | null
  readonly body?: string | Uint8Array | AsyncIterable<Uint8Array> | null
}

async function send({ origin, path, method, headers, body }: DispatchOptions, receiver: Receiver): Promise<void> {
  const { protocol, host, hostname, port } = new URL(origin)
  const isSecure = protocol === 'https:'
  const place = { host: hostname, port: Number(port || (isSecure ? 443 : 80)) }
  const socket = isSecure ? tls.connect(place) : net.connect(place)
  const request = httpRequest({ method, path, setHost: false, createConnection: () => socket })
  const fields = Array.isArray(headers) ? pairsOf(headers) : Object.entries(headers ?? {})
  request.setHeader('host', host)
  for (const [name, value] of fields) request.setHeader(name, value)
  let isOver = false
  const fail = (error: Error): void => {
    if (isOver) return
    isOver = true
    request.destroy()
    receiver.failed(error)
  }
  request.on('error', fail).on('response', (response) => {
    receiver.responded(response)
    response.on('error', fail).on('data', (chunk: Buffer) => isOver || receiver.received(chunk))
    response.on('end', () => {
      if (!isOver) receiver.ended()
      isOver = true
    })
  })
  receiver.started((reason) => fail(reason ?? new Error('The request was aborted')))
  if (typeof body === 'string' || body instanceof Uint8Array) request.write(body)
  else for await (const chunk of body ?? []) request.write(chunk)
  request.end()
}

function pairsOf(list: readonly string[]): [string, string][] {
  return list.flatMap((name, index): [string, string][] => (index % 2 === 0 ? [[name, list[index + 1] ?? '']] : []))
}

function receiverOf(handler: object): Receiver {
  if ('onRequestStart' in handler) {
    const controller = {
      aborted: false,
      paused: false,
      reason: null,
      abort(): void {},
      pause(): void {},
      resume(): void {},
    }
    return {
      started: (abort) => invoke(handler, 'onRequestStart', Object.assign(controller, { abort }), {}),
      responded: ({ statusCode, headers, rawHeaders, statusMessage }) => {
        Object.assign(controller, { rawHeaders: rawHeaders.map((text) => Buffer.from(text, 'latin1')) })
        invoke(handler, 'onResponseStart', controller, statusCode, headers, statusMessage)
      },
      received: (chunk) => invoke(handler, 'onResponseData', controller, chunk),
      ended: () => invoke(handler, 'onResponseEnd', controller, {}),
      failed: (error) => invoke(handler, 'onResponseError', controller, error),
    }
  }
  return {
    started: (abort) => invoke(handler, 'onConnect', abort),
    responded: ({ statusCode, rawHeaders, statusMessage }) => {
      const raw = rawHeaders.map((text) => Buffer.from(text, 'latin1'))
      invoke(handler, 'onResponseStarted')
      invoke(handler, 'onHeaders', statusCode, raw, () => {}, statusMessage)
    },
    received: (chunk) => invoke(handler, 'onData', chunk),
    ended: () => invoke(handler, 'onComplete', []),
    failed: (error) => invoke(handler, 'onError', error),
  }
}
