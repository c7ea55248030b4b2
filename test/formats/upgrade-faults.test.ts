/** The upgrade from format 1 on the simulator's disk, with one fault at a time. `STRIDE=1` tries every point. */
import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { Inode, Media } from '../../src/sim/disk/media.ts'
import { type FaultKind, faultName } from '../../src/sim/faults.ts'
import { DIRECTORY } from '../../src/sim/life.ts'
import { Operator } from '../../src/sim/operator.ts'
import { Party } from '../../src/sim/party.ts'
import { World } from '../../src/sim/world.ts'
import { loadParser } from '../../src/sql/parse/parse.ts'
import { testSeed } from '../support/seed.ts'
import { registerRoutines } from './sample-1.ts'

const SAMPLE = new URL('version-1/', import.meta.url)
const KINDS: FaultKind[] = [
  'recoveryCrash',
  'diskFull',
  'writeError',
  'syncError',
  'shortWrite',
  'readError',
  'bitFlip',
]
const STRIDE = Number(process.env.STRIDE ?? 9)
const TABLES = [
  'kinds',
  'contact',
  'note',
  'shop.customer',
  'shop.sale',
  'shop.totals',
  'shop.sale_count',
  'shop.names',
]
const CONTENTS = `select ${TABLES.map((name) => `(select md5(string_agg(t::text, '' order by t::text)) from ${name} t)`)},
  (select sum(length(photo) + length(essay)) from file), (select last_value from ticket)`

function sampleMedia(): Media {
  const media = new Media()
  for (const name of readdirSync(SAMPLE))
    media.linkDurably({ add: [`${DIRECTORY}/${name}`, Inode.holding(readFileSync(new URL(name, SAMPLE)))] })
  return media
}

/** Opens the files, as often as it takes, under these faults. Then reads them with no faults, and loses power. */
async function open(media: Media, seed: number, names: string[]) {
  const world = new World(seed, { kind: 'listed', names }, false)
  const operator = new Operator(world, {}, { media, preparations: [registerRoutines] })
  const failures: unknown[] = []
  const play = async () => {
    world.faults.scope = 'all'
    void operator.keepUp()
    do await operator.whenUp(() => world.loop.quiet())
    while (operator.running === undefined)
    world.faults.scope = 'none'
    operator.mend()
    const { db, supervisor } = operator.running
    const { rows } = await db.query(CONTENTS, [], { rowMode: 'array' })
    const { problems } = await db.verify()
    const left = operator.image.media.afterPowerLoss(world.dice('power'))
    const unbound = supervisor.data.published.catalog.unbound.length
    await operator.close()
    return { rows, problems, unbound, left, world }
  }
  let outcome: Awaited<ReturnType<typeof play>> | undefined
  const party = new Party(world, 'engine', 'database', (error) => failures.push(error))
  const start = () =>
    void play()
      .then(
        (result) => (outcome = result),
        (error) => failures.push(error),
      )
      .finally(() => world.end())
  await world.loop.run(1_000_000, (step) => party.run(step), start)
  party.die()
  expect([...failures, world.problem?.message ?? []].flat(), `${names}`).toEqual([])
  if (outcome === undefined) throw new Error(`it never opened under ${names}`)
  return outcome
}

test('no fault at any point of the upgrade loses anything', { timeout: 1_200_000 }, async () => {
  await loadParser()
  const seed = testSeed('upgrade faults')
  const calm = await open(sampleMedia(), seed, [])
  expect(calm).toMatchObject({ problems: [], unbound: 0 })
  let postponed = 0
  for (const kind of KINDS) {
    const points = calm.world.faults.points.get(kind) ?? 0
    expect(points, kind).toBeGreaterThan(0)
    for (let point = 1; point <= points; point++) {
      // The first point is before anything has been written, and the last ones are the upgrade's own commit.
      if ((point - 1) % STRIDE !== 0 && point < points - 2) continue
      const name = faultName(kind, point)
      const struck = await open(sampleMedia(), seed, [name])
      expect(struck.world.faults.struck).toEqual([name])
      expect(struck, name).toMatchObject({ rows: calm.rows, problems: [] })
      if (struck.unbound > 0) postponed++
      expect(await open(struck.left, seed, []), name).toMatchObject({ rows: calm.rows, problems: [], unbound: 0 })
    }
  }
  // A database on a full disk opens as it is, and is upgraded the next time.
  expect(postponed).toBeGreaterThan(0)
})
