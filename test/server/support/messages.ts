/** A client's messages, built without any of the server's code. */
type Part = string | Buffer

export const int16 = (value: number) => Buffer.from([value >> 8, value])
export const int32 = (value: number) => Buffer.from([value >> 24, value >> 16, value >> 8, value])
const list = (items: Buffer[]) => Buffer.concat([int16(items.length), ...items])

/** Strings get their zero byte. */
export function message(type: string, ...parts: Part[]): Buffer {
  const body = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(`${part}\0`) : part)))
  return Buffer.concat([Buffer.from(type, 'latin1'), int32(body.length + 4), body])
}

export const startup = (parameters: Record<string, string>, version = 0x30000) =>
  message('', int32(version), ...Object.entries(parameters).flat(), '')
export const sslRequest = message('', int32(80877103))
export const cancelRequest = (key: Buffer) => message('', int32(80877102), key)

export const query = (text: string) => message('Q', text)
export const parse = (text: string, name = '', oids: number[] = []) => message('P', name, text, list(oids.map(int32)))
export const describeStatement = (name = '') => message('D', `S${name}`)
export const describePortal = (name = '') => message('D', `P${name}`)
export const execute = (limit = 0, portal = '') => message('E', portal, int32(limit))
export const closeStatement = (name: string) => message('C', `S${name}`)
export const closePortal = (name: string) => message('C', `P${name}`)
export const copyData = (text: string) => message('d', Buffer.from(text))
export const copyDone = message('c')
export const flush = message('H')
export const sync = message('S')

/** A Buffer goes in binary format. */
export function bind(values: (Part | null)[] = [], { statement = '', portal = '', results = [] as number[] } = {}) {
  const formats = values.map((value) => int16(Number(Buffer.isBuffer(value))))
  const fields = values.map((value) =>
    value === null ? int32(-1) : Buffer.concat([int32(Buffer.byteLength(value)), Buffer.from(value)]),
  )
  return message('B', portal, statement, list(formats), list(fields), list(results.map(int16)))
}

export const run = (text: string, ...values: (Part | null)[]) => Buffer.concat([parse(text), bind(values), execute()])
