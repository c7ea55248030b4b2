import { constants } from 'node:buffer'
import { readFile } from 'node:fs/promises'
import { addAbortSignal } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { getSystemErrorMap } from 'node:util'
import type { Input } from '../arguments.ts'
import { systemCode, UsageError } from '../errors.ts'
import type { Io } from '../io.ts'
import { decodeText } from './decode.ts'
import type { Script } from './script.ts'

export async function loadScripts(inputs: readonly Input[], encoding: string | undefined, io: Io): Promise<Script[]> {
  const scripts: Script[] = []
  for (const input of inputs) {
    if (input.kind === 'command') {
      scripts.push({ name: '<command>', text: input.sql })
    } else {
      const name = input.path === '-' ? '<stdin>' : input.path
      scripts.push({ name, text: decodeText(await readBytes(input.path, name, io), name, encoding) })
    }
  }
  return scripts
}

async function readBytes(path: string, name: string, { stdin, stop }: Io): Promise<Buffer> {
  const reading = path === '-' ? buffer(addAbortSignal(stop, stdin)) : readFile(path, { signal: stop })
  const bytes = await reading.catch((error: unknown) => {
    if (stop.aborted || !(error instanceof Error)) throw error
    const known = [...getSystemErrorMap().values()].find(([code]) => code === systemCode(error))
    throw new UsageError(`cannot read ${name}: ${known?.[1] ?? error.message}`)
  })
  if (bytes.length <= constants.MAX_STRING_LENGTH) return bytes
  throw new UsageError(`cannot read ${name}: a script may have at most ${constants.MAX_STRING_LENGTH} bytes; split it`)
}
