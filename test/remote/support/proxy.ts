import { once } from 'node:events'
import { connect, createServer, type Socket } from 'node:net'
import { onTestFinished } from 'vitest'

/** Stands between a client and a server on loopback, and can drop the answer to a message with its connection. */
export async function startProxy(url: string) {
  const target = new URL(url)
  const port = Number(target.port)
  const sockets = new Set<Socket>()
  let fatal: string | undefined
  let garbling: [string, string] = ['', '']
  const server = createServer((client) => {
    const upstream = connect(port, '127.0.0.1')
    let isDoomed = false
    for (const socket of [client, upstream]) {
      sockets.add(socket.setNoDelay())
      socket.on('error', () => {}).on('close', () => [client, upstream].map((each) => each.end()))
    }
    client.on('data', (bytes) => {
      if (fatal !== undefined && bytes.includes(fatal)) isDoomed = true
      upstream.write(bytes.toString('latin1').replace(...garbling), 'latin1')
    })
    upstream.on('data', (bytes) => (isDoomed ? client.destroy() : client.write(bytes)))
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const dropAll = () => {
    for (const socket of sockets) socket.destroy()
  }
  onTestFinished(() => {
    server.close()
    dropAll()
  })
  const address = server.address()
  target.port = String(typeof address === 'object' && address?.port)
  return {
    url: target.href,
    dropAll,
    /** Changes what the client sends. The two texts must be of one length. */
    garble(text: string, replacement: string) {
      garbling = [text, replacement]
    },
    dropAnswerTo(text: string | undefined) {
      fatal = text
    },
  }
}
