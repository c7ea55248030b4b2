import { required } from '../../context/invariant.ts'
import { LinkedList } from '../shared/linked-list.ts'
import type { Request } from './requests.ts'

type Requests = LinkedList<Request<unknown>>

/**
 * The requests that wait for a session. Those made before the body of a `transaction()` call
 * started, or after it ended, cannot be part of it, so they are set aside until the call is over.
 */
export class RequestQueue {
  #current: Requests = new LinkedList()
  readonly #setAside: Requests[] = []
  /** The depth of the outermost body that has ended, while its commit or rollback is under way. */
  #endedDepth: number | undefined

  /** How many bodies are running, one inside the other. */
  get depth(): number {
    return this.#setAside.length
  }

  get isEmpty(): boolean {
    return this.#current.first === undefined
  }

  /** Whether a request that arrives now has nothing to wait for here. */
  get isClear(): boolean {
    return this.isEmpty && this.#endedDepth === undefined
  }

  add(request: Request<unknown>): void {
    const depth = request.endsBodyAt === undefined ? this.#endedDepth : undefined
    const queue = depth === undefined ? this.#current : required(this.#setAside[depth], 'a body that has ended')
    request.place = { queue, link: queue.append(request) }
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

  endBody(depth: number): void {
    this.#endedDepth = Math.min(depth, this.#endedDepth ?? depth)
  }

  /** Goes back to the requests set aside at `depth`. Returns those of deeper bodies, whose turn can no longer come. */
  leaveBody(depth: number): Request<unknown>[] {
    const stranded = this.#setAside.length > depth + 1 || !this.isEmpty ? this.deeperThan(depth) : []
    this.#current = required(this.#setAside.splice(depth)[0], 'a body to leave')
    this.#endedDepth = undefined
    return stranded
  }
}
