/** Text as a terminal shows it. */
import stringWidth from 'string-width'

const TAB_COLUMNS = 8

export function displayWidth(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text)
}

/** One line with its tabs expanded and its control characters spelled out, so that data cannot drive the terminal. */
export function printable(line: string): string {
  if (!/\p{Cc}/u.test(line)) return line
  const parts = line.split('\t').map((part) => part.replace(/\p{Cc}/gu, spell))
  const toTabStop = (part: string): string => part + ' '.repeat(TAB_COLUMNS - (displayWidth(part) % TAB_COLUMNS))
  return parts.slice(0, -1).map(toTabStop).join('') + parts.at(-1)
}

function spell(control: string): string {
  return control === '\r' ? '\\r' : `\\x${control.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`
}
