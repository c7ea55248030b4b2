// Compiled and run by `npm run test:package`, in a project that has installed the package.
import events = require('node:events')
import net = require('node:net')
import furlong = require('furlong')
import server = require('furlong/server')

furlong.open().then(async (db) => {
  const { port, close } = await server.serve(db, { port: 0 })
  const socket = net.connect(port, '127.0.0.1')
  socket.write('\0\0\0\x10\0\x03\0\0user\0a\0\0')
  await events.once(socket, 'data')
  console.log(`sessions ${(await db.inspect()).sessions.length}`)
  await close()
  await db.close()
})
