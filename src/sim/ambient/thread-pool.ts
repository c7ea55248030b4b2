/**
 * Work that Node does on its thread pool is really done. What must not depend on the real world is when its result
 * arrives, so virtual time stands still for it, and results are handed over in the order in which the work began.
 *
 * Hashing and compression take a little virtual time, during which others run and the service can die. Files take
 * none: a module or a template is read in the first run and found in a cache in the second, and both must run alike.
 */
import { AsyncResource, createHook } from 'node:async_hooks'
import fs from 'node:fs'
import { isBigInt64Array, isFloat64Array, isPromise } from 'node:util/types'
import { Worker } from 'node:worker_threads'
import type { Party } from '../party.ts'
import { CallSite } from './call-site.ts'
import { outside } from './context.ts'
import { invoke, type Patches } from './patches.ts'

type Callback = (...results: unknown[]) => void

export function patchThreadPool(patches: Patches): void {
  const promising: [object, string[]][] = [
    [fs.promises, Object.keys(fs.promises).filter((name) => !/^(watch|glob)$/.test(name))],
    [Reflect.get(globalThis, 'WebAssembly') ?? {}, ['compile', 'instantiate']],
  ]
  for (const [owner, names] of promising) {
    for (const name of names) {
      patches.replace(owner, name, ({ party, args, real }) => {
        const result = outside(() => real(...args))
        return isPromise(result) ? inOrder(party, result) : result
      })
    }
  }
}

/** A lazy `import()` may go through loader hooks, such as tsx's. Node refs their thread while it awaits an answer. */
export function patchLoaderHooks(patches: Patches): void {
  const { unref } = Worker.prototype
  const holds: (() => void)[] = []
  patches.replace(Worker.prototype, 'ref', ({ party, real }) => {
    holds.push(party.world.loop.holdStill(new CallSite()))
    return real()
  })
  patches.set(Worker.prototype, 'unref', function (this: Worker): void {
    for (const done of holds.splice(0)) done()
    unref.call(this)
  })
}

/** Even the dead get a file's result, since a module's loading may be waiting for it, and with it the whole process. */
function inOrder(party: Party, work: Promise<unknown>): Promise<unknown> {
  const done = party.world.loop.holdStill(new CallSite())
  return new Promise((resolve, reject) => {
    work.then(
      (value) => done(() => resolve(value)),
      (error: unknown) => done(() => reject(error)),
    )
  })
}

/** For a call of `node:fs` with a callback. */
export function adoptFileRequest(party: Party, request: object): void {
  interceptCallback(request, 'oncomplete', (callback) => {
    const scope = new AsyncResource('furlong')
    const done = party.world.loop.holdStill(new CallSite())
    return (...results) => {
      // The result of `stat` is in an array that the next call overwrites.
      const kept = results.map((result) =>
        isFloat64Array(result) || isBigInt64Array(result) ? result.slice() : result,
      )
      done(() => scope.runInAsyncScope(() => party.attempt(() => callback(...kept))))
    }
  })
}

/** For `scrypt`, `pbkdf2`, Web Crypto and their like. A job that is run synchronously is given no callback. */
export function adoptCryptoJob(party: Party, job: object): void {
  interceptCallback(job, 'ondone', (callback) => {
    const scope = new AsyncResource('furlong')
    const site = new CallSite()
    let results: unknown[] | undefined
    let deliver: (() => void) | undefined
    const awaitResults = (): void => {
      const done = party.world.loop.holdStill(site)
      deliver = (): void => done(() => scope.runInAsyncScope(() => party.attempt(() => callback(...(results ?? [])))))
      if (results !== undefined) deliver()
    }
    party.after(workDurationMs(party), 'the thread pool', awaitResults, 'work')
    return (...given) => {
      results = given
      deliver?.()
    }
  })
}

/** zlib can do each piece of its work synchronously, so only the callback is put off. */
export function adoptCompressor(party: Party, handle: object): void {
  const methods: object = Object.getPrototypeOf(handle)
  let callback: unknown
  Object.assign(handle, {
    init(...args: unknown[]): unknown {
      callback = args.find((argument) => typeof argument === 'function')
      return Reflect.apply(Reflect.get(methods, 'init'), handle, args)
    },
    write(...args: unknown[]): void {
      invoke(handle, 'writeSync', ...args)
      const finish = (): unknown => typeof callback === 'function' && Reflect.apply(callback, handle, [])
      party.after(workDurationMs(party) / 10, 'the thread pool', finish, 'work')
    },
  })
}

const unfinished = new Map<number, () => void>()
const finishes = createHook({
  after(asyncId: number): void {
    unfinished.get(asyncId)?.()
    if (unfinished.delete(asyncId) && unfinished.size === 0) finishes.disable()
  },
})

/** For work whose result Node hands over itself, as for a file handle, the module loader or a native addon. */
export function awaitUnseenWork({ world }: Party, asyncId: number): void {
  if (unfinished.size === 0) finishes.enable()
  unfinished.set(asyncId, world.loop.holdStill(new CallSite()))
}

function workDurationMs({ world, lane }: Party): number {
  return world.sharedDice(`${lane} thread pool`).spread(0.1, 5)
}

/** Node sets the callback on a request after making it, and looks it up when the work is done. */
function interceptCallback(request: object, name: string, wrap: (callback: Callback) => Callback): void {
  let wrapped: Callback | undefined
  let original: unknown
  Object.defineProperty(request, name, {
    configurable: true,
    get: (): Callback | undefined => wrapped,
    set(callback: unknown): void {
      original = callback
      wrapped ??= wrap((...results) => typeof original === 'function' && Reflect.apply(original, request, results))
    },
  })
}
