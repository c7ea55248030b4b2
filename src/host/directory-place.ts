import { statSync } from 'node:fs'
import { realpath, stat } from 'node:fs/promises'
import { type DirectoryPlace, errorCodeOf } from './disk.ts'

export async function placeOf(directory: string): Promise<DirectoryPlace> {
  const path = await realpath(directory)
  const original = await stat(path, { bigint: true })
  const isIntact = (): boolean => {
    try {
      const { dev, ino } = statSync(path, { bigint: true })
      return dev === original.dev && ino === original.ino
    } catch (error) {
      if (errorCodeOf(error) === 'ENOENT' || errorCodeOf(error) === 'ENOTDIR') return false
      throw error
    }
  }
  return { path, isIntact }
}
