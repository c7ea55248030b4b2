import { required } from '../../src/context/invariant.ts'
import { seededRandom } from '../support/seed.ts'

export class Dice {
  readonly #random: () => number

  constructor(seed: number) {
    this.#random = seededRandom(seed)
  }

  /** Both ends are included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.#random() * (high - low + 1))
  }

  chance(probability: number): boolean {
    return this.#random() < probability
  }

  pick<T>(choices: readonly T[]): T {
    return required(choices[this.between(0, choices.length - 1)], 'a choice')
  }

  several<T>(low: number, high: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(low, high) }, (_, index) => make(index))
  }

  /** An optional clause. */
  maybe(probability: number, make: () => string): string {
    return this.chance(probability) ? make() : ''
  }
}
