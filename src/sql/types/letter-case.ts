/** In the C collation, only ASCII's letters have a case. */

const NOT_ASCII = /[^\0-\x7f]/

export function lowerCase(text: string): string {
  return NOT_ASCII.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text.toLowerCase()
}

export function upperCase(text: string): string {
  return NOT_ASCII.test(text) ? text.replace(/[a-z]+/g, (run) => run.toUpperCase()) : text.toUpperCase()
}

export function initialCapitals(text: string): string {
  return lowerCase(text).replace(/(?<![a-z\d])[a-z]/g, (letter) => letter.toUpperCase())
}
