/** The simulator's disk, with its faults in a test's hands. Files are named as they are in `/db`. */
import { Dice } from '../../../src/sim/dice.ts'
import { Inode, Media } from '../../../src/sim/disk/media.ts'
import { type Operation, VolatileDisk } from '../../../src/sim/disk/volatile-disk.ts'

export type { Operation }

export class FaultyDisk extends VolatileDisk {
  /** Called before each operation, which fails if this throws. */
  intercept: (operation: Operation, name: string) => void = () => {}
  #random: () => number

  constructor(random: () => number, media = new Media()) {
    super(media)
    this.#random = random
  }

  get openFiles() {
    return this.openHandles.size
  }

  get isLocked() {
    return this.lockedDirectories.size > 0
  }

  get freeBytes() {
    return this.media.freeBytes
  }

  set freeBytes(freeBytes: number) {
    this.media.freeBytes = freeBytes
  }

  /** The bytes of a file, to read or to damage. */
  bytesOf(name: string) {
    return this.media.files.get(`/db/${name}`).cached.bytes
  }

  replace(name: string, bytes: Buffer | undefined) {
    this.media.linkDurably({ remove: `/db/${name}`, add: bytes && [`/db/${name}`, Inode.holding(bytes)] })
  }

  /** What a process that is killed now leaves, once the system has written it all. */
  copy() {
    const media = new Media()
    for (const [path, inode] of this.media.files) media.linkDurably({ add: [path, Inode.holding(inode.cached.bytes)] })
    return new FaultyDisk(this.#random, media)
  }

  afterPowerLoss() {
    return new FaultyDisk(this.#random, this.media.afterPowerLoss(new Dice(this.#random)))
  }

  protected async delay() {
    for (let turns = this.#random() ** 3 * 200; turns > 0; turns--) await undefined
  }

  protected admit(operation: Operation, name: string) {
    this.intercept(operation, name)
  }

  protected accept(_name: string, { length }: Uint8Array) {
    return this.#random() < 0.02 ? Math.ceil(length * this.#random()) || 1 : length
  }
}
