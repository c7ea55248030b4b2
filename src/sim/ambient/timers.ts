/**
 * Virtual timers. Node makes its own `Timeout` or `Immediate` as usual, and the run adopts it at that moment: the real
 * one is put off for ever, and its callback goes on the virtual clock. So every way to a timer leads here, be it
 * `timers/promises`, a socket's timeout, or a `promisify(setTimeout)` made before the run began.
 */
import { AsyncResource } from 'node:async_hooks'
import timers from 'node:timers'
import type { Resource } from '../../context/resource.ts'
import { currentParty, type Party } from '../party.ts'
import { outside } from './context.ts'
import { invoke, isObject, type Patches } from './patches.ts'

const NEVER_MS = 2 ** 31 - 1
const { setTimeout, clearTimeout, setInterval, clearInterval, setImmediate, clearImmediate } = timers

const immediates = new WeakMap<object, Resource>()

export function patchTimers(patches: Patches): void {
  // The test runner's fake timers may be in place, and they would never fire.
  for (const [name, own] of Object.entries({ setTimeout, clearTimeout, setInterval, clearInterval, setImmediate })) {
    for (const owner of [globalThis, timers]) {
      if (Reflect.get(owner, name) !== own) patches.replace(owner, name, ({ args }) => Reflect.apply(own, owner, args))
    }
  }
  for (const owner of [globalThis, timers]) {
    patches.replace(owner, 'clearImmediate', ({ args }) => {
      if (isObject(args[0])) immediates.get(args[0])?.release()
      Reflect.apply(clearImmediate, owner, args)
    })
  }
  // Node clears the timer of a signal that has been collected, which would let the collector steer the run.
  patches.replace(AbortSignal, 'timeout', ({ party, args, real }) => party.keep(real(...args)))
}

export function adoptImmediate(party: Party, immediate: object): void {
  const callback: unknown = Reflect.get(immediate, '_onImmediate')
  if (typeof callback !== 'function') return
  let hasPassed = false
  Reflect.set(immediate, '_onImmediate', () => {
    hasPassed = true
  })
  const timer = party.after(0, 'an immediate', () => {
    const isCleared = !hasPassed && Reflect.get(immediate, '_destroyed') === true
    if (!isCleared) Reflect.apply(callback, immediate, Reflect.get(immediate, '_argv') ?? [])
  })
  immediates.set(immediate, timer)
}

export function adoptTimeout(party: Party, timeout: object): void {
  new AdoptedTimeout(party, timeout).arm()
}

class AdoptedTimeout {
  readonly #timeout: object
  readonly #delayMs: number
  readonly #repeats: boolean
  #party: Party
  #scope = new AsyncResource('furlong')
  #callback: unknown
  #keepsAlive: boolean
  #pending: Resource | undefined
  #ending: Resource | undefined

  constructor(party: Party, timeout: object) {
    this.#party = party
    this.#timeout = timeout
    this.#delayMs = Math.trunc(Reflect.get(timeout, '_idleTimeout'))
    this.#repeats = Boolean(Reflect.get(timeout, '_repeat'))
    this.#callback = Reflect.get(timeout, '_onTimeout')
    this.#keepsAlive = invoke(timeout, 'hasRef') === true
    invoke(timeout, 'unref')
    Object.assign(timeout, {
      _idleTimeout: NEVER_MS,
      hasRef: (): boolean => this.#keepsAlive,
      ref: (): object => this.#setKeepsAlive(true),
      unref: (): object => this.#setKeepsAlive(false),
      refresh: (): object => this.#refresh(),
    })
    // Every way to clear a timer ends in wiping this property.
    Object.defineProperty(timeout, '_onTimeout', {
      get: (): unknown => this.#callback,
      set: (callback: unknown): void => {
        this.#callback = callback
        if (!callback) this.#disarm()
      },
    })
  }

  arm(isAgain = false): void {
    // A service is kept alive by its sockets, so its timers count whether or not they would keep a process alive.
    const kind = isAgain && !this.#keepsAlive && this.#party.role !== 'service' ? 'heartbeat' : 'sleep'
    this.#pending?.release()
    this.#pending = this.#party.after(this.#delayMs, 'a timer', () => this.#fire(), kind, this.#scope)
    this.#ending ??= this.#party.onDeath(() => this.#retire())
  }

  #fire(): void {
    if (this.#repeats) this.arm(true)
    else this.#retire()
    this.#call()
  }

  #call(): void {
    const callback = this.#callback
    if (typeof callback === 'function')
      Reflect.apply(callback, this.#timeout, Reflect.get(this.#timeout, '_timerArgs') ?? [])
  }

  #disarm(): void {
    this.#pending?.release()
    this.#ending?.release()
    this.#pending = this.#ending = undefined
  }

  /** Takes the real timer off Node's list, and keeps the callback for a `refresh`. */
  #retire(): void {
    const callback = this.#callback
    invoke(this.#timeout, 'close')
    this.#callback = callback
  }

  #setKeepsAlive(keepsAlive: boolean): object {
    this.#keepsAlive = keepsAlive
    return this.#timeout
  }

  /** A library may keep one timer for the whole process, which then passes to whoever needs it next. */
  #refresh(): object {
    if (!this.#callback) return this.#timeout
    if (this.#party.isDead) {
      const heir = currentParty()
      if (heir === undefined) outside(() => setTimeout(() => this.#call(), this.#delayMs).unref())
      this.#party = heir ?? this.#party
      this.#scope = new AsyncResource('furlong')
      this.#disarm()
    }
    if (!this.#party.isDead) this.arm()
    return this.#timeout
  }
}
