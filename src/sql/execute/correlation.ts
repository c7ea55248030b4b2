import type { Row } from '../types/type.ts'
import type { Run } from './operator.ts'

/** What an inner plan reads from outside itself. */
export class Correlation {
  readonly #copies: { readonly position: number; readonly slot: number }[] = []
  /** Its result depends on the values in these. */
  readonly slots: number[] = []

  /** Whether it reads the row that it is run for, and not just those of queries further out. */
  get readsRow(): boolean {
    return this.#copies.length > 0
  }

  dependOn(slot: number, position: number): number {
    this.slots.push(slot)
    if (position >= 0) this.#copies.push({ position, slot })
    return slot
  }

  bind(row: Row, { slots }: Run): void {
    for (const { position, slot } of this.#copies) slots[slot] = row[position] ?? null
  }
}
