import type { Task } from '../../../context/task.ts'
import { dataStart, endlessDataError, findEndOfData } from '../../../sql/parse/copy-block.ts'
import type { CopyChannel } from './channel.ts'

/** Feeds each COPY of a script from the lines that follow it. */
export class ScriptData implements CopyChannel {
  /** Where the script goes on: after the running statement, or after its data once that has been asked for. */
  position = 0
  readonly #script: string

  constructor(script: string) {
    this.#script = script
  }

  receive(): () => Task<string | undefined> {
    const start = dataStart(this.#script, this.position)
    const marker = findEndOfData(this.#script, start)
    if (marker === undefined) throw endlessDataError()
    this.position = marker.next
    const pieces = [this.#script.slice(start, marker.end)]
    return function* () {
      return pieces.pop()
    }
  }
}
