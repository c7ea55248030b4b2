/** Which way a column writes its numbers, or its dates. Each cell rules out the ways in which it cannot be read. */

/** A cell's value in SQL's spelling, under each convention in which it has one. */
export type Readings<Way extends string> = Readonly<Partial<Record<Way, string | undefined>>>

export interface Witness<Way extends string> {
  readonly line: number
  readonly text: string
  readonly readings: Readings<Way>
}

export class Convention<Way extends string> {
  possible: readonly Way[]
  /** The first cell that fits none of the ways that those before it allow. */
  misfit: Witness<Way> | undefined
  /** For each pair of ways, the first cell that they read differently. */
  readonly #doubts = new Map<string, Witness<Way>>()

  constructor(ways: readonly Way[]) {
    this.possible = ways
  }

  /** A cell whose value depends on which of the ways still possible is meant. */
  get doubt(): Witness<Way> | undefined {
    return [...this.#doubts.values()].find(
      ({ readings }) => new Set(this.possible.map((way) => readings[way])).size > 1,
    )
  }

  note(line: number, text: string, readings: Readings<Way>): void {
    const [first] = this.possible
    const reading = first && readings[first]
    if (reading !== undefined && this.possible.every((way) => readings[way] === reading)) return
    if (this.possible.some((way) => readings[way] === undefined)) {
      const fitting = this.possible.filter((way) => readings[way] !== undefined)
      if (fitting.length > 0) this.possible = fitting
      else this.misfit ??= { line, text, readings }
    }
    for (const one of this.possible) {
      for (const other of this.possible) {
        if (one >= other || readings[one] === readings[other] || this.#doubts.has(one + other)) continue
        this.#doubts.set(one + other, { line, text, readings })
      }
    }
  }
}
