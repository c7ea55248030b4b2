/** A client that sends any bytes, and tells what came back as one line of words. */
import { once } from 'node:events'
import { connect } from 'node:net'
import { onTestFinished } from 'vitest'
import { startup } from './messages.ts'

export interface Reply {
  type: string
  body: Buffer
}

const WORDS: Record<string, string> = {
  1: 'parsed',
  2: 'bound',
  3: 'closed',
  c: 'copy done',
  G: 'copy in',
  H: 'copy out',
  I: 'empty',
  n: 'no data',
  s: 'suspended',
}

export function fieldsOf(row: Buffer): (Buffer | null)[] {
  let at = 2
  return Array.from({ length: row.readUInt16BE() }, () => {
    const length = row.readInt32BE(at)
    at += 4 + Math.max(0, length)
    return length < 0 ? null : row.subarray(at - length, at)
  })
}

function columnsOf(body: Buffer): string[] {
  let at = 2
  return Array.from({ length: body.readUInt16BE() }, () => {
    const end = body.indexOf(0, at)
    const column = `${body.toString('utf8', at, end)}:${body.readUInt32BE(end + 7)}`
    at = end + 19
    return column
  })
}

function wordsOf({ type, body }: Reply): string {
  const strings = body.toString().split('\0')
  const field = (letter: string) => strings.find((text) => text.startsWith(letter))?.slice(1)
  if (type === 'Z') return `ready ${body}`
  if (type === 'C') return `${strings[0]}`
  if (type === 'E' || type === 'N') return `${field('S')} ${field('C')}${field('P') ? ` at ${field('P')}` : ''}`
  if (type === 'D') return `(${fieldsOf(body).map(String).join('|')})`
  if (type === 'T') return `[${columnsOf(body).join(' ')}]`
  if (type === 't')
    return `takes [${Array.from({ length: body.readUInt16BE() }, (_, i) => body.readUInt32BE(2 + 4 * i))}]`
  if (type === 'S') return `${strings[0]}=${strings[1]}`
  if (type === 'A') return `heard ${body.subarray(4, -1).toString().replace('\0', ':')}`
  if (type === 'd') return JSON.stringify(body.toString())
  return WORDS[type] ?? type
}

export async function openSocket(port: number) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true })
  onTestFinished(() => void socket.destroy())
  await once(socket, 'connect')
  let pending = Buffer.alloc(0)
  const arrived: Buffer[] = []
  let arrivedBytes = 0
  let wake = () => {}
  socket.on('data', (chunk) => {
    arrived.push(chunk)
    arrivedBytes += chunk.length
    wake()
  })
  socket.on('close', () => wake()).on('error', () => {})

  async function hasBytes(count: number): Promise<boolean> {
    while (pending.length + arrivedBytes < count) {
      if (socket.closed) return false
      await new Promise<void>((resolve) => {
        wake = resolve
      })
    }
    if (pending.length >= count) return true
    pending = Buffer.concat([pending, ...arrived.splice(0)])
    arrivedBytes = 0
    return true
  }

  /** Undefined once the server has hung up. */
  async function next(): Promise<Reply | undefined> {
    if (!(await hasBytes(5))) return undefined
    const end = 1 + pending.readUInt32BE(1)
    if (!(await hasBytes(end))) return undefined
    const reply = { type: pending.toString('latin1', 0, 1), body: pending.subarray(5, end) }
    pending = pending.subarray(end)
    return reply
  }

  /** Up to a reply of one of the `types`, or until the server hangs up. */
  async function replies(types: string, ...messages: Buffer[]): Promise<Reply[]> {
    if (messages.length > 0) socket.write(Buffer.concat(messages))
    const received: Reply[] = []
    for (let reply = await next(); reply; reply = await next()) {
      if (received.push(reply) && types.includes(reply.type)) break
    }
    return received
  }

  const until = async (types: string, ...messages: Buffer[]) =>
    (await replies(types, ...messages)).map(wordsOf).join(', ')
  return { socket, next, replies, until, send: (...messages: Buffer[]) => until('Z', ...messages) }
}

export async function logIn({ port, user, database }: { port: number; user: string; database: string }, settings = {}) {
  const client = await openSocket(port)
  const greeting = await client.replies('Z', startup({ user, database, ...settings }))
  return { ...client, key: greeting.find(({ type }) => type === 'K')?.body ?? Buffer.alloc(0) }
}
