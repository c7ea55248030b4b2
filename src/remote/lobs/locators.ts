/** Large objects on a Furlong server, through the routines of its schema `sysibm`. */
import type { ResultColumn } from '../../actors/index.ts'
import type { Task } from '../../context/task.ts'
import { skipBlank, tokenEnd } from '../../sql/parse/split.ts'
import { isLobType } from '../../sql/types/lob/lob.ts'
import type { LobKind } from '../../sql/types/lob/services.ts'
import type { SqlType } from '../../sql/types/type.ts'
import type { Lob } from '../../store/lob/node.ts'
import { pieceAt } from '../../store/lob/rope.ts'
import type { Link } from '../link.ts'
import { assemble, type LobTransport } from './transport.ts'

const READ_LENGTH = 256 * 1024

function* call(routine: string, link: Link, ...values: (string | Buffer)[]): Task<string> {
  const rows = yield* link.rows(`SELECT sysibm.${routine}(${values.map((_, index) => `$${index + 1}`)})`, ...values)
  return rows[0]?.[0] ?? ''
}

/** Drops the final semicolon too. */
function withLocatorParameters(text: string, parameters: readonly SqlType[]): string {
  let result = ''
  for (let at = 0; at < text.length; ) {
    const number = text[at] === '$' ? /^\$(\d+)/.exec(text.slice(at, at + 8)) : null
    const type = number ? parameters[Number(number[1]) - 1] : undefined
    const end = number ? at + number[0].length : skipBlank(text, at) > at ? skipBlank(text, at) : tokenEnd(text, at)
    const token = text.slice(at, end)
    if (token !== ';') result += type && isLobType(type) ? `sysibm.${type.name}fromlocator(${token})` : token
    at = end
  }
  return result
}

export const locators: LobTransport = {
  rewrite(text: string, parameters: readonly SqlType[], columns: readonly ResultColumn[]): string {
    const inner = withLocatorParameters(text, parameters)
    if (!columns.some(({ type }) => isLobType(type))) return inner
    const names = columns.map((_, index) => `c${index}`)
    const outputs = columns.map(({ type }, index) =>
      isLobType(type) ? `sysibm.${type.name}tolocator(c${index})` : `c${index}`,
    )
    return `WITH furlong_rows (${names}) AS (${inner}\n) SELECT ${outputs} FROM furlong_rows`
  },

  *upload(kind: LobKind, value: Lob, link: Link): Task<string> {
    const locator = yield* call(`${kind}createlocator`, link)
    for (let at = 0; at < value.length; ) {
      const { bytes, length } = pieceAt(link.session.data.store.lobs, value, at, value.length)
      const place = [locator, String(at + 1), String(length)]
      yield* kind === 'blob'
        ? call('blobsetbytes', link, ...place, bytes)
        : call('clobsetstring', link, ...place, bytes.toString())
      at += length
    }
    return locator
  },

  *download(kind: LobKind, locator: string, link: Link): Task<Lob> {
    const length = Number(yield* call(`${kind}getlength`, link, locator))
    let at = 0
    const value = yield* assemble(kind, link, function* () {
      if (at >= length) return undefined
      const routine = kind === 'blob' ? 'blobgetbytes' : 'clobgetsubstring'
      const text = yield* call(routine, link, locator, String(at + 1), String(READ_LENGTH))
      at += READ_LENGTH
      return kind === 'blob' ? Buffer.from(text.slice(2), 'hex') : text
    })
    yield* locators.discard(kind, locator, link)
    return value
  },

  *discard(kind: LobKind, locator: string, link: Link): Task<void> {
    yield* call(`${kind}releaselocator`, link, locator)
  },
}
