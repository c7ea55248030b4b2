/** Random operations, compared with a plain list of bytes or of code points. */
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { expect, test } from 'vitest'
import { seededRandom, testSeed } from '../support/seed.ts'
import { drain, first, inPieces, openTiny } from './support.ts'

const KINDS = {
  blob: {
    column: 'body',
    plain: 'bytea',
    alphabet: [0, 1, 0x25, 0xff],
    join: (units) => Uint8Array.from(units),
    create: (tx) => tx.createBlob(),
    get: (lob, position, count) => lob.getBytes(position, count),
    set: (lob, position, value) => lob.setBytes(position, value),
    whole: (lob) => lob.bytes(),
  },
  clob: {
    column: 'note',
    plain: 'text',
    alphabet: ['a', 'é', '語', '😀'],
    join: (units) => units.join(''),
    create: (tx) => tx.createClob(),
    get: (lob, position, count) => lob.getSubString(position, count),
    set: (lob, position, value) => lob.setString(position, value),
    whole: (lob) => lob.text(),
  },
}

function indexOf(units, pattern, from: number) {
  for (let at = from; at + pattern.length <= units.length; at++) {
    if (pattern.every((unit, index) => units[at + index] === unit)) return at
  }
  return -1
}

function dice(name: string, alphabet) {
  const random = seededRandom(testSeed(name))
  const upTo = (most: number) => Math.floor(random() * (most + 1))
  const pick = (list) => list[upTo(list.length - 1)]
  const letters = (count: number) => Array.from({ length: count }, () => pick(alphabet))
  /** Often nearly periodic, which is what a search gets wrong. */
  const units = (most = pick([3, 30, 400])) => {
    const period = letters(1 + upTo(pick([2, 6, 400])))
    return Array.from({ length: upTo(most) }, (_, at) =>
      random() < 0.02 ? pick(alphabet) : period[at % period.length],
    )
  }
  return { upTo, pick, units }
}

test.each(Object.keys(KINDS))(
  'a %s behaves as its model does, through handles, streams, SQL and commits',
  async (name) => {
    const { column, alphabet, join, create, get, set, whole } = KINDS[name]
    const { upTo, pick, units } = dice(`${name} model`, alphabet)
    const db = await openTiny()
    let committed = new Map()
    for (let round = 0; round < 25; round++) {
      const rows = new Map(committed)
      const keeps = upTo(3) > 0
      const body = async (tx) => {
        const open = [{ lob: await create(tx), model: [] }]
        const store = async (value, model) => {
          const id = upTo(5)
          const upsert = `on conflict (id) do update set ${column} = excluded.${column}`
          await tx.query(`insert into file (id, ${column}) values ($1, $2) ${upsert}`, [id, value])
          rows.set(id, model)
        }
        const overwrite = (entry, at: number, part) => {
          entry.model = entry.model.toSpliced(at, part.length, ...part)
        }
        const pieces = (part) => inPieces(pick([join(part), Buffer.from(join(part))]), 1 + upTo(40))
        const steps = [
          async (entry, at) => {
            const part = units()
            expect(await set(entry.lob, at + 1, join(part))).toBe(part.length)
            overwrite(entry, at, part)
          },
          async (entry, at) => {
            const part = units()
            await pipeline(Readable.from(pieces(part)), entry.lob.writable(at + 1))
            overwrite(entry, at, part)
          },
          async (entry, at) => {
            await entry.lob.truncate(at)
            entry.model = entry.model.slice(0, at)
          },
          async ({ lob, model }, at) => {
            const count = upTo(model.length + 2)
            expect(await get(lob, at + 1, count)).toEqual(join(model.slice(at, at + count)))
            const inside = upTo(model.length - at)
            expect(await drain(lob.readable(at + 1, inside))).toEqual(Buffer.from(join(model.slice(at, at + inside))))
          },
          async ({ lob, model }, at) => {
            const other = pick(open)
            const found = indexOf(model, other.model, at)
            expect(await lob.position(other.lob, at + 1)).toBe(found < 0 ? -1 : found + 1)
          },
          async ({ lob, model }) => void open.push({ lob: await lob.clone(), model }),
          async (entry) => open.length > 1 && open.splice(open.indexOf(entry), 1)[0].lob.free(),
          ({ lob, model }) => store(lob, model),
          async () => {
            const part = units()
            await store(pieces(part), part)
          },
          async ({ lob, model }, at) => {
            const other = pick(open)
            const count = upTo(600)
            const text = `select substring($1::${name} from $2 for $3) || $4::${name}`
            const joined = await first(tx, text, [lob, at + 1, count, other.lob])
            open.push({ lob: joined, model: [...model.slice(at, at + count), ...other.model] })
          },
          async () => {
            const [id, model] = pick([...rows]) ?? []
            if (model) open.push({ lob: await first(tx, `select ${column} from file where id = $1`, [id]), model })
          },
          async () => {
            const id = upTo(5)
            await tx.query('delete from file where id = $1', [id])
            rows.delete(id)
          },
          async ({ lob }) => {
            const undone = tx.transaction(async (inner) => {
              await inner.query(`update file set ${column} = ${column} || $1::${name}`, [lob])
              await inner.query('delete from file where id = $1', [upTo(5)])
              throw new Error('undo')
            })
            await expect(undone).rejects.toThrow('undo')
          },
        ]
        for (let step = 0; step < 40; step++) {
          const entry = pick(open)
          await pick(steps)(entry, pick([upTo(entry.model.length), entry.model.length]))
        }
        for (const { lob, model } of open)
          expect([await lob.length(), await whole(lob)]).toEqual([model.length, join(model)])
        if (!keeps) throw new Error('roll back')
      }
      await db.transaction(body).catch((error) => (error.message === 'roll back' ? undefined : Promise.reject(error)))
      if (keeps) committed = rows
      const stored = (await db.query(`select id, ${column} as value, octet_length(${column}) as size from file`)).rows
      expect(new Set(stored.map(({ id }) => id))).toEqual(new Set(committed.keys()))
      for (const { id, value, size } of stored) {
        expect([await whole(value), size]).toEqual([
          join(committed.get(id)),
          Buffer.from(join(committed.get(id))).length,
        ])
      }
      expect(await db.verify()).toEqual({ ok: true, problems: [] })
    }
  },
)

test.each(Object.keys(KINDS))(
  'position and LIKE on a %s agree with the model and with the plain type',
  async (name) => {
    const { plain, alphabet, join, create, set } = KINDS[name]
    const { upTo, pick, units } = dice(`${name} search`, alphabet)
    const db = await openTiny()
    await db.transaction(async (tx) => {
      for (let round = 0; round < 60; round++) {
        const model = units(pick([40, 600, 5000]))
        const lob = await create(tx)
        await set(lob, 1, join(model))
        const excerpt = (most: number) => {
          const start = upTo(model.length)
          return model.slice(start, start + upTo(most)).map((unit) => (upTo(60) === 0 ? pick(alphabet) : unit))
        }
        for (let trial = 0; trial < 10; trial++) {
          const pattern = excerpt(pick([6, 50, 150]))
          const from = pick([0, upTo(model.length)])
          const found = indexOf(model, pattern, from)
          expect(await lob.position(join(pattern), from + 1)).toBe(found < 0 ? -1 : found + 1)
        }
        const [any, one] = name === 'blob' ? [0x25, 0x5f] : ['%', '_']
        const parts = [pick([[], model.slice(0, 3)]), excerpt(40), excerpt(8), pick([[], model.slice(-3)])]
        const like = parts.flatMap((part, index) => [
          ...(index ? [any] : []),
          ...part.map((unit) => (upTo(9) ? unit : one)),
        ])
        const text = `select ($1::${name} like $2::${plain}) = ($1::${name}::${plain} like $2::${plain})`
        expect(await first(tx, text, [lob, join(like)])).toBe(true)
      }
    })
  },
)
