/** Code points in UTF-8 that is known to be valid. */
import { isAscii } from 'node:buffer'

export function isContinuation(byte: number | undefined): boolean {
  return ((byte ?? 0) & 0xc0) === 0x80
}

export function countCharacters(bytes: Uint8Array): number {
  if (isAscii(bytes)) return bytes.length
  let count = 0
  for (let at = 0; at < bytes.length; at++) if (!isContinuation(bytes[at])) count++
  return count
}

/** The offset that is `count` characters after `start`. */
export function skipCharacters(bytes: Uint8Array, start: number, count: number): number {
  let at = start
  for (let left = count; left > 0; left--) {
    const lead = bytes[at] ?? 0
    at += lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4
  }
  return at
}
