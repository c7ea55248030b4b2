import { required } from '../../context/invariant.ts'

export interface Link<T> {
  readonly value: T
  previous: Link<T> | undefined
  next: Link<T> | undefined
}

/** A queue that can be left from the middle in constant time, as a cancelled waiter does. */
export class LinkedList<T> {
  #first: Link<T> | undefined
  #last: Link<T> | undefined

  get first(): Link<T> | undefined {
    return this.#first
  }

  get last(): Link<T> | undefined {
    return this.#last
  }

  append(value: T): Link<T> {
    return this.#insert({ value, previous: this.#last, next: undefined })
  }

  insertBefore(next: Link<T>, value: T): Link<T> {
    return this.#insert({ value, previous: next.previous, next })
  }

  /** The list must not be empty. */
  shift(): T {
    const first = required(this.#first, 'a value in the list')
    this.remove(first)
    return first.value
  }

  remove(link: Link<T>): void {
    if (link.previous) link.previous.next = link.next
    else this.#first = link.next
    if (link.next) link.next.previous = link.previous
    else this.#last = link.previous
  }

  /** The value just given may be removed along the way. */
  *[Symbol.iterator](): Iterator<T> {
    for (let link = this.#first; link !== undefined; link = link.next) yield link.value
  }

  #insert(link: Link<T>): Link<T> {
    if (link.previous) link.previous.next = link
    else this.#first = link
    if (link.next) link.next.previous = link
    else this.#last = link
    return link
  }
}
