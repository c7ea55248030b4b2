import { required } from '../../context/invariant.ts'
import { LinkedList } from '../linked-list.ts'
import type { Request } from './requests.ts'

type Requests = LinkedList<Request<unknown>>

/**
 * The requests that wait for a session. Those made before the body of a `transaction()` call
 * started cannot be part of it, so they are set aside until it is over.
 */
export class RequestQueue {
  #current: Requests = new LinkedList()
  readonly #setAside: Requests[] = []

  /** How many bodies are running, one inside the other. */
  get depth(): number {
    return this.#setAside.length
  }

  get isEmpty(): boolean {
    return this.#current.first === undefined
  }

  add(request: Request<unknown>): void {
    request.place = { queue: this.#current, link: this.#current.append(request) }
  }

  remove(request: Request<unknown>): void {
    request.place?.queue.remove(request.place.link)
    request.place = undefined
  }

  take(): Request<unknown> | undefined {
    const request = this.#current.first?.value
    if (request !== undefined) this.remove(request)
    return request
  }

  /** The requests that belong to bodies more than `depth` deep; with -1, all of them. */
  deeperThan(depth: number): Request<unknown>[] {
    return [...this.#setAside, this.#current].slice(depth + 1).flatMap((queue) => [...queue])
  }

  enterBody(): void {
    this.#setAside.push(this.#current)
    this.#current = new LinkedList()
  }

  /**
   * Goes back to the requests set aside at `depth`; any that came since the body ended follow them.
   * Returns those that were waiting for a deeper body, whose turn can no longer come.
   */
  leaveBody(depth: number): Request<unknown>[] {
    const latecomers = this.#current
    const [resumed, ...stranded] = this.#setAside.splice(depth)
    this.#current = required(resumed, 'a body to leave')
    if (latecomers.first !== undefined) for (const request of latecomers) this.add(request)
    return stranded.flatMap((queue) => [...queue])
  }
}
