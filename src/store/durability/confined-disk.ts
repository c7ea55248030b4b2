/**
 * The file of large objects and scratch files are made by name, long after the directory was locked.
 * If it has been moved since, that name may belong to another database.
 */
import { sqlError } from '../../context/sql-error.ts'
import type { DirectoryPlace, Disk } from '../../host/disk.ts'

export function displacementOf(place: DirectoryPlace | undefined): string | undefined {
  if (place === undefined || place.isIntact()) return undefined
  return `directory "${place.path}" was moved or removed while the database was open`
}

/** A disk that changes nothing by name once the directory has left its place. */
export function confine(disk: Disk, place: DirectoryPlace): Disk {
  const inPlace = (): Disk => {
    const displacement = displacementOf(place)
    if (displacement === undefined) return disk
    throw sqlError('io_error', displacement, { hint: 'Close a database before moving its directory.' })
  }
  return {
    list: (directory) => disk.list(directory),
    createDirectory: async (directory) => inPlace().createDirectory(directory),
    syncDirectory: async (directory) => inPlace().syncDirectory(directory),
    lock: async (directory) => inPlace().lock(directory),
    open: (path, mode) => inPlace().open(path, mode),
    rename: async (from, to) => inPlace().rename(from, to),
    remove: async (path) => inPlace().remove(path),
  }
}
