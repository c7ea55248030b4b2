import { existsSync } from 'node:fs'
import { workspace } from './run.ts'

/** Imports a file, and gives what was printed and what the table then holds. */
export async function imported(name: string, content: string | Uint8Array, flags: string[] = [], schema?: string) {
  const { start, furlong, file, directory } = workspace()
  if (schema) await furlong('-c', schema)
  const result = await start(['import', directory, file(name, content), ...flags]).done
  const exported = existsSync(directory) && (await start(['export', directory, 'sale', '--exact']).done)
  return { ...result, rows: exported ? exported.stdout || exported.stderr : undefined }
}
