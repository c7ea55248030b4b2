import type { Readable, Writable } from 'node:stream'

/** The process as the command sees it. */
export interface Io {
  readonly stdin: Readable & { readonly isTTY?: boolean }
  readonly stdout: Writable & { readonly isTTY?: boolean }
  readonly stderr: Writable & { readonly isTTY?: boolean; readonly columns?: number }
  /** Where the prompt remembers what was typed. */
  readonly historyFile?: string | undefined
  /** Aborted when the command should roll back and leave: on a signal, or when nobody reads its output any more. */
  readonly stop: AbortSignal
}

const CHUNK_CHARACTERS = 64 * 1024

/** Writes lines no faster than they are read. A failure to write is the stream's to report, as its `error` event. */
export async function writeLines(stream: Writable, lines: Iterable<string>): Promise<void> {
  let chunk = ''
  for (const line of lines) {
    chunk += `${line}\n`
    if (chunk.length < CHUNK_CHARACTERS) continue
    if (!(await write(stream, chunk))) return
    chunk = ''
  }
  if (chunk !== '') await write(stream, chunk)
}

/** Resolves to whether it was written. */
export function write(stream: Writable, text: string | Uint8Array): Promise<boolean> {
  return new Promise((resolve) => stream.write(text, (error) => resolve(!error)))
}
