/** SQL counts and orders text by code points, where JavaScript's strings have UTF-16 code units. */

const SURROGATE = /[\ud800-\udfff]/

function isHighSurrogate(code: number): boolean {
  return (code & 0xfc00) === 0xd800
}

export function countCodePoints(text: string): number {
  if (!SURROGATE.test(text)) return text.length
  let count = text.length
  for (let index = 0; index < text.length; index++) if (isHighSurrogate(text.charCodeAt(index))) count--
  return count
}

/** The offset that lies `count` code points after `from`, or the end of the text. */
export function advance(text: string, count: number, from = 0): number {
  if (count >= text.length - from) return text.length
  let offset = from
  for (let left = count; left > 0 && offset < text.length; left--) {
    offset += isHighSurrogate(text.charCodeAt(offset)) ? 2 : 1
  }
  return offset
}

/** Code point order, which is the byte order of UTF-8. */
export function compareText(left: string, right: string): number {
  if (left === right) return 0
  const length = Math.min(left.length, right.length)
  for (let index = 0; index < length; index++) {
    const a = left.charCodeAt(index)
    const b = right.charCodeAt(index)
    if (a !== b) return a < 0xd800 || b < 0xd800 ? a - b : surrogatesLast(a) - surrogatesLast(b)
  }
  return left.length - right.length
}

function surrogatesLast(code: number): number {
  return code < 0xe000 ? code + 0x10000 : code
}
