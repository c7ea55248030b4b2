/** Something that belongs to exactly one context, which releases it. Releasing twice is harmless. */
export interface Resource {
  release(): void
}
