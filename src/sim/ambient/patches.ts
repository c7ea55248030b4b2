/** Changes to Node's globals and built-in modules, which act only for code in a run and can all be undone. */
import { currentParty, type Party } from '../party.ts'

export interface Call {
  readonly party: Party
  readonly self: unknown
  readonly args: unknown[]
  /** Makes the call that was replaced, with the same `this`. */
  real(...args: unknown[]): unknown
}

export class Patches {
  readonly #undoings: (() => void)[] = []

  /** Does nothing where this version of Node has no such function. */
  replace(owner: object, name: string, standIn: (call: Call) => unknown): void {
    const original: unknown = Reflect.get(owner, name)
    if (typeof original !== 'function') return
    // A proxy keeps the function's name, length and properties, such as the one that `util.promisify` looks for.
    const patched = new Proxy(original, {
      apply(target, self: unknown, args: unknown[]): unknown {
        const party = currentParty()
        if (party === undefined) return Reflect.apply(target, self, args)
        return standIn({ party, self, args, real: (...given) => Reflect.apply(target, self, given) })
      },
    })
    this.set(owner, name, patched)
  }

  set(owner: object, name: string, value: unknown): void {
    const before = Object.getOwnPropertyDescriptor(owner, name)
    const enumerable = before?.enumerable ?? false
    if (!Reflect.defineProperty(owner, name, { value, enumerable, writable: true, configurable: true })) return
    this.onUndo(() => {
      // Whoever has replaced it since, as a test's fake timers may have, puts it back in their turn.
      if (Reflect.get(owner, name) !== value) return
      if (before === undefined) Reflect.deleteProperty(owner, name)
      else Object.defineProperty(owner, name, before)
    })
  }

  onUndo(undoing: () => void): void {
    this.#undoings.push(undoing)
  }

  undo(): void {
    for (const undoing of this.#undoings.splice(0).reverse()) undoing()
  }
}

/** Calls a method that Node's types do not declare, if the object has it. */
export function invoke(target: object, name: string, ...args: unknown[]): unknown {
  const method: unknown = Reflect.get(target, name)
  return typeof method === 'function' ? Reflect.apply(method, target, args) : undefined
}

/** Undefined unless `value` is an object that has it. */
export function propertyOf(value: unknown, name: PropertyKey): unknown {
  return isObject(value) ? Reflect.get(value, name) : undefined
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}
