/** Makes text from a run fit for one line of a terminal. */

const MAX_LENGTH = 150
const TAIL_LENGTH = 60

/** The middle goes, since the end of a statement says which rows it is about. */
export function oneLine(text: string): string {
  const flat = text.replace(/\s+/g, ' ').replace(/\p{Cc}/gu, '�')
  if (flat.length <= MAX_LENGTH) return flat
  return `${flat.slice(0, MAX_LENGTH - TAIL_LENGTH)} … ${flat.slice(-TAIL_LENGTH)}`.toWellFormed()
}

export function timeText(timeMs: number): string {
  return `${timeMs.toFixed(2).padStart(10)} ms`
}

export const NO_TIME: string = ' '.repeat(timeText(0).length)
