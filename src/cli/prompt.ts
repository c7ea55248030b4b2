/** The interactive prompt: gathers lines until they end a statement. An error or Ctrl-C ends only the statement. */
import { createInterface } from 'node:readline'
import { type Io, writeLines } from './io.ts'
import { scriptItems } from './script/script.ts'
import type { Shell } from './shell.ts'

/** Resolves to false if an error ended the session. */
export async function runPrompt(shell: Shell, io: Io): Promise<boolean> {
  await writeLines(io.stderr, ['End each statement with a semicolon. \\q or Ctrl-D leaves.'])
  // The prompt goes to standard error, so that results can be sent to a file.
  const lines = createInterface({ input: io.stdin, output: io.stderr, terminal: true, signal: io.stop })
  let unfinished = ''
  let running: AbortController | undefined
  let inTransaction = false
  let isClosed = false

  const prompt = (): void => {
    if (isClosed) return
    lines.setPrompt(`furlong${unfinished === '' ? '=' : '-'}${inTransaction ? '*' : ''}> `)
    lines.prompt()
  }
  const cancel = (): void => running?.abort()
  io.stop.addEventListener('abort', cancel)
  lines.on('close', () => {
    isClosed = true
  })
  lines.on('SIGINT', () => {
    if (running) return cancel()
    unfinished = ''
    lines.write(null, { ctrl: true, name: 'e' })
    lines.write(null, { ctrl: true, name: 'u' })
    io.stderr.write('^C\n')
    prompt()
  })

  prompt()
  for await (const line of lines) {
    const text = /^\\q(uit)?\s*$/.test(line) ? `${line}\n` : `${unfinished}${line}\n`
    const end = [...scriptItems(text)].find(({ terminated }) => !terminated)?.offset ?? text.length
    unfinished = text.slice(end)
    running = new AbortController()
    const ending = await shell.run({ name: undefined, text: text.slice(0, end) }, running.signal)
    running = undefined
    if (ending === 'quit' || ending === 'disconnected') {
      lines.close()
      return ending === 'quit'
    }
    inTransaction = await shell.isInTransaction()
    prompt()
  }
  // Ctrl-D leaves the cursor after the prompt.
  await writeLines(io.stderr, [''])
  return true
}
