/** Containment of jsonb values. */
import type { Jsonb } from '../../types/json/jsonb.ts'

const FEW_ELEMENTS = 8
/** How many elements are looked for in one pass over an array. */
const ELEMENTS_PER_PASS = 65_536

/** At the top level alone, an array also contains its scalars. */
export function contains(whole: Jsonb, part: Jsonb): boolean {
  return whole.kind === 'array' && !part.isContainer ? hasElement(whole, part) : covers(whole, part)
}

export function hasElement(array: Jsonb, part: Jsonb): boolean {
  for (const element of array.children()) if (covers(element, part)) return true
  return false
}

function covers(whole: Jsonb | undefined, part: Jsonb): boolean {
  const { kind } = part
  if (whole?.kind !== kind) return false
  if (whole.text === part.text) return true
  if (kind === 'array') return coversElements(whole, part)
  if (kind !== 'object') return kind === 'number' && identityOf(whole) === identityOf(part)
  for (const [key, inner] of part.members()) if (!covers(whole.member(key), inner)) return false
  return true
}

function coversElements(whole: Jsonb, part: Jsonb): boolean {
  const wanted = new Map<string, Jsonb>()
  for (const inner of part.children()) {
    if (wanted.set(identityOf(inner), inner).size < ELEMENTS_PER_PASS) continue
    if (!coversAll(whole, wanted)) return false
    wanted.clear()
  }
  return coversAll(whole, wanted)
}

/** Elements that are simply equal are crossed off first, so that two long lists do not take quadratic time. */
function coversAll(whole: Jsonb, wanted: Map<string, Jsonb>): boolean {
  const isLong = wanted.size > FEW_ELEMENTS
  if (isLong) for (const element of whole.children()) wanted.delete(identityOf(element))
  for (const inner of wanted.values()) if ((isLong && !inner.isContainer) || !hasElement(whole, inner)) return false
  return true
}

/** The same for equal scalars: a number loses the zeros that end its fraction. */
function identityOf({ kind, text }: Jsonb): string {
  if (kind !== 'number' || !text.includes('.')) return text
  let end = text.length
  while (text[end - 1] === '0') end--
  return text.slice(0, text[end - 1] === '.' ? end - 1 : end)
}
