/** BLOBs and CLOBs are uploaded, edited through handles, joined, shared between rows and owners, and deleted. */
import assert from 'node:assert/strict'
import { buffer } from 'node:stream/consumers'
import type { SqlBlob } from '../../client/lobs/sql-blob.ts'
import type { SqlClob } from '../../client/lobs/sql-clob.ts'
import type { Transaction } from '../../client/transaction.ts'
import type { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import { CHANGE_OF_MIND, range } from './outcome.ts'
import { ownedWorkload } from './owned.ts'

const SLOTS = 2
const CHARACTERS: readonly string[] = ['a', 'b', 'é', '€', '😀']
const UPSERT =
  'insert into document values ($1, $2, $3, $4) on conflict (owner, slot) do update set data = $3, note = $4'
const AT = 'where owner = $1 and slot = $2'

interface Document {
  readonly data: Buffer
  readonly note: string
}

interface Handles {
  readonly slot: number
  readonly data: SqlBlob
  readonly note: SqlClob
}

type Shelf = ReadonlyMap<number, Document>

export const largeObjects: Scenario = ownedWorkload<Shelf>({
  initial: new Map(),
  create: (db) =>
    db.query('create table document (owner int, slot int, data blob, note clob, primary key (owner, slot))'),

  async read(tx, owner): Promise<Shelf> {
    const shelf = new Map<number, Document>()
    for (const row of (await tx.query<Handles>('select * from document where owner = $1', [owner])).rows) {
      shelf.set(row.slot, await contentsOf(row))
    }
    return shelf
  },

  async change(tx, owner, shelf, dice): Promise<Shelf> {
    const slot = dice.below(SLOTS)
    const document = await changeDocument(tx, [owner, slot], shelf.get(slot), dice)
    return new Map(document ? [...shelf, [slot, document]] : [...shelf].filter(([other]) => other !== slot))
  },
})

type Place = readonly [owner: number, slot: number]

async function changeDocument(
  tx: Transaction,
  place: Place,
  old: Document | undefined,
  dice: Dice,
): Promise<Document | undefined> {
  if (dice.chance(0.2)) return (await borrow(tx, place)) ?? old
  if (old === undefined || dice.chance(0.15)) return upload(tx, place, dice)
  if (dice.chance(0.6)) return edit(tx, place, old, dice)
  if (dice.chance(0.4)) return tx.query(`delete from document ${AT}`, place).then(() => undefined)
  await tx.query(`update document set data = data || data, note = substring(note from 2) ${AT}`, place)
  return { data: Buffer.concat([old.data, old.data]), note: [...old.note].slice(1).join('') }
}

function someDocument(dice: Dice): Document {
  const note = range(dice.pick([0, 3, 40])).map(() => dice.pick(CHARACTERS))
  return { data: Buffer.from(dice.bytes(dice.pick([0, 7, 60, 170]))), note: note.join('') }
}

async function contentsOf({ data, note }: Handles): Promise<Document> {
  return { data: await buffer(data.readable()), note: await note.text() }
}

/** Some sources fail when they are half read. */
async function upload(tx: Transaction, place: Place, dice: Dice): Promise<Document> {
  const document = someDocument(dice)
  const breaks = dice.chance(0.15)
  async function* pieces(): AsyncIterable<Uint8Array> {
    yield document.data.subarray(0, 45)
    if (breaks) throw CHANGE_OF_MIND
    yield document.data.subarray(45)
  }
  await tx.query(UPSERT, [...place, pieces(), document.note]).catch((error: unknown) => {
    throw error instanceof Error && error.cause === CHANGE_OF_MIND ? CHANGE_OF_MIND : error
  })
  assert(!breaks, 'a value was stored though its source failed')
  return document
}

/** Shares a value with another owner, who may delete it before this transaction commits. */
async function borrow(tx: Transaction, place: Place): Promise<Document | undefined> {
  const [other] = (await tx.query<Handles>('select * from document where owner <> $1 limit 1', [place[0]])).rows
  if (other === undefined) return undefined
  const document = await contentsOf(other)
  await tx.query(UPSERT, [...place, other.data, other.note])
  return document
}

async function edit(tx: Transaction, place: Place, old: Document, dice: Dice): Promise<Document> {
  const [row] = (await tx.query<Handles>(`select * from document ${AT}`, place)).rows
  assert(row !== undefined, 'a document is missing')
  const patch = someDocument(dice)
  const characters = [...old.note]
  const [dataAt, noteAt] = [dice.below(old.data.length + 1), dice.below(characters.length + 1)]
  await using original = await row.data.clone()
  await row.data.setBytes(dataAt + 1, patch.data)
  await row.note.truncate(noteAt)
  await row.note.setString(noteAt + 1, patch.note)
  assert.deepEqual(Buffer.from(await original.bytes()), old.data, 'an edit reached a clone')
  await tx.query(`update document set data = $3, note = $4 ${AT}`, [...place, row.data, row.note])
  return {
    data: Buffer.concat([old.data.subarray(0, dataAt), patch.data, old.data.subarray(dataAt + patch.data.length)]),
    note: characters.slice(0, noteAt).join('') + patch.note,
  }
}
