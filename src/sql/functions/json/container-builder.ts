/** Puts jsonb containers together from the text of their children. */
import { PAUSE, type Task } from '../../../context/task.ts'
import { compareText } from '../../types/code-points.ts'
import { checkLength } from '../../types/input.ts'
import { Jsonb, memberText } from '../../types/json/jsonb.ts'
import { SEPARATOR } from '../../types/json/normalize.ts'
import { merge, readArray } from '../../types/merge.ts'
import { TextBuilder } from '../string/pieces.ts'

const MEMBERS_PER_RUN = 1024

/** For children that come in their final order. */
export class ContainerBuilder {
  isEmpty = true
  readonly #text = new TextBuilder()

  add(child: string): void {
    this.#text.append(this.isEmpty ? child : SEPARATOR + child)
    this.isEmpty = false
  }

  toArray(): Jsonb {
    return new Jsonb(`[${this.#text}]`)
  }

  toObject(): Jsonb {
    return new Jsonb(`{${this.#text}}`)
  }
}

interface Member {
  readonly key: string
  readonly keyBytes: number
  readonly value: Jsonb
}

function compareMembers(left: Member, right: Member): number {
  return left.keyBytes - right.keyBytes || compareText(left.key, right.key)
}

/** For members in any order. Of those with one key, the last wins. Runs are sorted as they fill, so no step is long. */
export class ObjectBuilder {
  readonly #runs: Member[][] = []
  #filling: Member[] = []
  #length = 0

  get isEmpty(): boolean {
    return this.#length === 0
  }

  add(key: string, value: Jsonb): void {
    this.#length += key.length + value.text.length
    checkLength(this.#length)
    if (this.#filling.push({ key, keyBytes: Buffer.byteLength(key), value }) < MEMBERS_PER_RUN) return
    this.#runs.push(this.#filling.sort(compareMembers))
    this.#filling = []
  }

  *build(shouldPause: () => boolean): Task<Jsonb> {
    const read = merge([...this.#runs, this.#filling.sort(compareMembers)].map(readArray), compareMembers)
    const object = new ContainerBuilder()
    let steps = 0
    for (let member = read(); member !== undefined; ) {
      const next = read()
      if (next?.key !== member.key) object.add(memberText(member.key, member.value))
      member = next
      if (++steps % MEMBERS_PER_RUN === 0 && shouldPause()) yield PAUSE
    }
    return object.toObject()
  }
}
