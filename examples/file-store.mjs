// An HTTP file store. A request's body streams into a row, in the transaction that records its
// metadata, and downloads serve ranges of it. Memory use does not depend on the size of a file.
//
//     node examples/file-store.mjs [directory] [port]
//     curl -T film.mp4 http://127.0.0.1:8080/film.mp4
//     curl -r 0-99 http://127.0.0.1:8080/film.mp4
import { createServer } from 'node:http'
import { pipeline } from 'node:stream/promises'
import { open } from 'furlong'

const [directory, port = 8080] = process.argv.slice(2)

const db = await open(directory)
await db.exec(`
  create table if not exists file (
    path text primary key,
    media_type text not null,
    changed timestamptz not null default now(),
    body blob not null)`)

async function list(response) {
  const { rows } = await db.query('select path, length(body) as size, changed from file order by path')
  response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(rows))
}

/** If the client goes away, the statement fails and nothing is left behind. */
async function upload(path, request, response) {
  await db.query(
    `insert into file (path, media_type, body) values ($1, $2, $3)
     on conflict (path) do update set media_type = excluded.media_type, changed = now(), body = excluded.body`,
    [path, request.headers['content-type'] ?? 'application/octet-stream', request],
  )
  response.writeHead(204).end()
}

/** The transaction keeps this version of the file readable, even if it is replaced or deleted meanwhile. */
function download(path, request, response) {
  return db.transaction(async (tx) => {
    const [file] = (await tx.query('select media_type, body from file where path = $1', [path])).rows
    if (file === undefined) return response.writeHead(404).end()
    const size = await file.body.length()
    const range = rangeOf(request.headers.range, size)
    if (range && range.start >= range.end) return response.writeHead(416, { 'content-range': `bytes */${size}` }).end()
    const { start, end } = range ?? { start: 0, end: size }
    response.writeHead(range ? 206 : 200, {
      'accept-ranges': 'bytes',
      'content-type': file.media_type,
      'content-length': end - start,
      ...(range && { 'content-range': `bytes ${start}-${end - 1}/${size}` }),
    })
    if (request.method === 'HEAD') return response.end()
    await pipeline(file.body.readable(start + 1, end - start), response)
  })
}

/** From `start` up to `end`, counting from 0. Anything but one range of bytes asks for the whole file. */
function rangeOf(header, size) {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? []
  if (!first) return last ? { start: Math.max(0, size - Number(last)), end: size } : undefined
  return { start: Number(first), end: last ? Math.min(size, Number(last) + 1) : size }
}

async function remove(path, response) {
  const { rowCount } = await db.query('delete from file where path = $1', [path])
  response.writeHead(rowCount === 0 ? 404 : 204).end()
}

async function route(request, response) {
  const [path] = request.url.split('?')
  if (request.method === 'GET' && path === '/') return list(response)
  if (request.method === 'GET' || request.method === 'HEAD') return download(path, request, response)
  if (request.method === 'PUT') return upload(path, request, response)
  if (request.method === 'DELETE') return remove(path, response)
  response.writeHead(405, { allow: 'GET, HEAD, PUT, DELETE' }).end()
}

const server = createServer((request, response) =>
  route(request, response).catch((error) => {
    console.error(`${request.method} ${request.url}: ${error.message}`)
    if (response.headersSent) response.destroy()
    else response.writeHead(error.code === '53100' ? 507 : 500, { connection: 'close' }).end()
  }),
)
server.listen(Number(port), '127.0.0.1', () => console.log(`Listening on http://127.0.0.1:${server.address().port}`))

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => {
    server.close()
    server.closeAllConnections()
    db.close()
  })
}
