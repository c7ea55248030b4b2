/** The databases that `prepare` functions have left, each made once in a process and copied for every run. */
import type { Database } from '../client/database.ts'
import type { Media } from './disk/media.ts'
import type { Scenario } from './scenario.ts'

export interface Image {
  readonly media: Media
  /** The routines that were registered, which are no part of the files. */
  readonly preparations: readonly ((db: Database) => void)[]
}

/** By the function and not the scenario, so that variants of one scenario share their database. */
const images = new WeakMap<object, Map<string, Promise<Image | undefined>>>()

/** Undefined if there is no `prepare`, or if it fails. Each run then calls it, and tells of the failure. */
export function imageFor(scenario: Scenario, make: () => Promise<Image | undefined>): Promise<Image | undefined> {
  const { prepare, options } = scenario
  if (prepare === undefined) return Promise.resolve(undefined)
  const byOptions = images.get(prepare) ?? new Map<string, Promise<Image | undefined>>()
  const key = JSON.stringify({ ...options, logger: undefined })
  const image = byOptions.get(key) ?? make()
  images.set(prepare, byOptions.set(key, image))
  return image
}
