/** A store behind its actor, with promises for messages and strings for values. */

import * as Effect from 'effect/Effect'
import * as Exit from 'effect/Exit'
import * as Scope from 'effect/Scope'
import { expect } from 'vitest'
import { createActor } from 'xstate'
import { storageLogic } from '../../../src/actors/storage/storage-actor.ts'
import { MemoryBudget } from '../../../src/context/memory.ts'
import { ResourceScope } from '../../../src/context/resource.ts'
import type { SqlError } from '../../../src/context/sql-error.ts'
import { finished, type Task, waitFor } from '../../../src/context/task.ts'
import type { Disk } from '../../../src/host/disk.ts'
import type { Host } from '../../../src/host/host.ts'
import { runTask } from '../../../src/host/task-runner.ts'
import { ALL_KEYS, type CommitRequest, type Reader, type Slice, type WriteSet } from '../../../src/store/contract.ts'
import { openStore, type StoreOptions } from '../../../src/store/store.ts'

export type TestStore = Awaited<ReturnType<typeof openTestStore>>

/** Pauses and timers come at times that only `random` decides. Time passes as timers fire, for all hosts that share `time`. */
export function seededHost(disk: Disk, random: () => number, time = { ms: 0 }): Host {
  const setTimer = (delayMs: number, callback: () => void) => {
    let turns = random() * 300
    let isReleased = false
    const fire = () => {
      time.ms += delayMs
      callback()
    }
    const tick = () => (turns-- > 0 ? void Promise.resolve().then(tick) : isReleased || fire())
    void Promise.resolve().then(tick)
    return {
      release: () => {
        isReleased = true
      },
    }
  }
  return {
    disk,
    clock: { nowMs: () => 0, monotonicMs: () => time.ms, setTimer, setBackgroundTimer: setTimer },
    scheduler: { sliceExpired: () => random() < 0.3, defer: (callback) => void Promise.resolve().then(callback) },
    memory: new MemoryBudget(2 ** 30, { setTimer }).forDatabase(),
    random: { next: random, bytes: (count) => Uint8Array.from({ length: count }, () => random() * 256) },
  }
}

export async function openTestStore(host: Host, options: Partial<StoreOptions> = {}, directory = '/db') {
  const scope = Effect.runSync(Scope.make())
  const abandon = () => Effect.runPromise(Scope.close(scope, Exit.void))
  const opening = openStore(host, directory, { cacheSizeBytes: 1 << 26, durability: 'full', ...options })
  const store = await Effect.runPromise(Scope.provide(opening, scope)).catch(async (error) => {
    await abandon()
    throw error
  })
  const failures: SqlError[] = []
  const actor = createActor(storageLogic, {
    input: { store, host, onFailure: (error) => failures.push(error) },
  }).start()
  const commit = (writes: WriteSet, onPublished?: () => void) =>
    new Promise<void>((resolve, failed) => {
      const published = () => resolve(onPublished?.())
      actor.send({ type: 'commit', request: { writes, published, failed } })
    }).finally(() => writes.release())
  const verify = () => new Promise<string[]>((reply) => actor.send({ type: 'verify', reply }))
  const finish = () => new Promise<SqlError | undefined>((reply) => actor.send({ type: 'close', reply }))
  return {
    store,
    failures,
    commit,
    verify,
    finish,
    abandon,
    prepare: (writes: WriteSet) => runTask(store.prepare(writes) ?? finished(undefined), host.scheduler),
    async compact() {
      const resources = new ResourceScope()
      const send = (request: CommitRequest) => actor.send({ type: 'commit', request })
      const sleep = () => waitFor(Promise.resolve(), 'a timer', true)
      return runTask(store.compact({ spaces: undefined, resources, send, sleep }), host.scheduler).finally(() =>
        resources.releaseAll(),
      )
    },
    run: <T>(task: Task<T>) => runTask(task, host.scheduler),
    write(change: (writes: WriteSet) => void) {
      const writes = store.createWriteSet()
      change(writes)
      return commit(writes)
    },
    async close() {
      expect(await verify()).toEqual([])
      expect([store.heldSnapshots, store.tempBytes]).toEqual([0, 0])
      expect(await finish()).toBeUndefined()
      await abandon()
    },
  }
}

export function bytesOf(text: string): Slice {
  return { bytes: Buffer.from(`<${text}>`, 'latin1'), start: 1, end: text.length + 1 }
}

export function textOf(slice: Slice | undefined) {
  return slice?.bytes.toString('latin1', slice.start, slice.end)
}

export function entriesOf(reader: Reader, space: number, range = ALL_KEYS, reverse = false) {
  const entries: [string, string | undefined][] = []
  for (const cursor = reader.scan(space, range, reverse); cursor.next(); ) entries.push([cursor.key(), textOf(cursor)])
  return entries
}

export function numberKey(number: number) {
  return String.fromCharCode(number >>> 24, (number >>> 16) & 255, (number >>> 8) & 255, number & 255)
}
