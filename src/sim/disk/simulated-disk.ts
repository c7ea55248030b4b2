/** The disk that one life of the engine sees. Each operation takes virtual time, is traced, and is a point for faults. */
import { diskError } from '../../host/disk.ts'
import { DATA_FILE } from '../../store/durability/directory.ts'
import type { Dice } from '../dice.ts'
import type { FaultKind } from '../faults.ts'
import type { World } from '../world.ts'
import { Media } from './media.ts'
import { type Operation, VolatileDisk } from './volatile-disk.ts'

const LANE = 'disk'
const CHANCE_OF_LASTING = 0.25

const ERROR_KINDS: Readonly<Record<Operation, FaultKind>> = {
  read: 'readError',
  write: 'writeError',
  truncate: 'writeError',
  create: 'writeError',
  rename: 'writeError',
  remove: 'writeError',
  sync: 'syncError',
  syncDirectory: 'syncError',
}

/** The hardware, which outlasts the processes that use it, and so do its troubles. */
export class Device {
  media = new Media()
  readonly latency: Dice
  /** Until when each kind of error lasts. */
  readonly troubles = new Map<FaultKind, number>()
  /** A copy-on-write file system that is full refuses even to overwrite. */
  refusesOverwrites = false
  /** A disk that has lost a write does accept overwrites, since nothing else could make it durable. */
  hasLostWrites = false

  constructor(latency: Dice) {
    this.latency = latency
  }
}

/** The process that has the disk open. */
export interface DiskOwner {
  /** Throws if it has crashed. */
  requireAlive(): void
  /** A point at which it may crash. */
  mayCrash(moment: string, isCheckpointing: boolean): void
}

export class SimulatedDisk extends VolatileDisk {
  /** What it has done to its owner, and so which errors are the disk's and not the engine's. */
  hasFailed = false
  hasFlippedBit = false
  readonly #world: World
  readonly #device: Device
  readonly #owner: DiskOwner

  constructor(world: World, device: Device, owner: DiskOwner) {
    super(device.media)
    this.#world = world
    this.#device = device
    this.#owner = owner
  }

  protected async delay(operation: Operation, name: string): Promise<void> {
    const { loop, faults } = this.#world
    this.#owner.requireAlive()
    const strike = faults.at('slowIo')
    const durationMs = strike?.dice.spread(2, 200) ?? this.#device.latency.spread(0.05, 0.8)
    strike?.report(LANE, `${operation} of ${name} takes ${durationMs.toFixed(1)} ms`)
    await new Promise<void>((elapsed) => loop.setTimer(durationMs, elapsed))
    this.#mayCrash(`during the ${operation} of ${name}`, operation, name)
  }

  protected admit(operation: Operation, name: string): void {
    this.#owner.requireAlive()
    if (operation === 'write' || operation === 'truncate')
      this.#mayCrash(`before a ${operation} of ${name}`, operation, name)
    const kind = ERROR_KINDS[operation]
    if (this.#lasts(kind) || this.#beginsToFail(kind, `${operation} of ${name}`)) {
      this.hasFailed = true
      if (operation === 'sync') Object.assign(this.#device, { hasLostWrites: true, refusesOverwrites: false })
      throw diskError('EIO', 'i/o error')
    }
    this.#world.trace.recordOnce(LANE, 'io', `${operation} ${name}`)
  }

  protected accept(name: string, bytes: Uint8Array, growthBytes: number): number {
    this.#world.trace.mix(bytes)
    if (!this.#lasts('diskFull')) this.#mayFill(name, growthBytes)
    if (this.#device.refusesOverwrites || growthBytes > this.media.freeBytes) this.hasFailed = true
    if (this.#device.refusesOverwrites) return 0
    const strike = bytes.length > 1 ? this.#world.faults.at('shortWrite') : undefined
    if (strike === undefined) return bytes.length
    const count = 1 + strike.dice.below(bytes.length - 1)
    strike.report(LANE, `${name} takes only ${count} of ${bytes.length} bytes`)
    return count
  }

  protected override deliver(name: string, bytes: Uint8Array): void {
    const strike = this.#world.faults.at('bitFlip')
    if (strike === undefined) return
    const index = strike.dice.below(bytes.length)
    bytes[index] = (bytes[index] ?? 0) ^ (1 << strike.dice.below(8))
    this.hasFlippedBit = true
    strike.report(LANE, `a bit flips in byte ${index} of a read of ${name}`)
  }

  protected override synced(name: string): void {
    this.#mayCrash(`just after the sync of ${name}`, 'sync', name)
  }

  /** While the database runs, only a checkpoint syncs the data file. */
  #mayCrash(moment: string, operation: Operation, name: string): void {
    this.#owner.mayCrash(moment, operation === 'sync' && name === DATA_FILE)
    this.#owner.requireAlive()
  }

  #lasts(kind: FaultKind): boolean {
    return this.#world.loop.monotonicMs() < (this.#device.troubles.get(kind) ?? 0)
  }

  /** Returns how long, in words. */
  #makeLast(kind: FaultKind, dice: Dice): string {
    const durationMs = dice.spread(0.1, 30)
    this.#device.troubles.set(kind, this.#world.loop.monotonicMs() + durationMs)
    return `for ${durationMs.toFixed(1)} ms`
  }

  #beginsToFail(kind: FaultKind, what: string): boolean {
    const strike = this.#world.faults.at(kind)
    if (strike === undefined) return false
    const lasting = strike.dice.chance(CHANCE_OF_LASTING) ? `, as will others ${this.#makeLast(kind, strike.dice)}` : ''
    strike.report(LANE, `the ${what} fails${lasting}`)
    return true
  }

  #mayFill(name: string, growthBytes: number): void {
    const strike = growthBytes === 0 && this.#device.hasLostWrites ? undefined : this.#world.faults.at('diskFull')
    this.#device.refusesOverwrites = strike !== undefined && growthBytes === 0
    this.media.freeBytes = strike?.dice.below(growthBytes) ?? Number.POSITIVE_INFINITY
    strike?.report(
      LANE,
      `a write of ${name} finds the disk full, as it stays ${this.#makeLast('diskFull', strike.dice)}`,
    )
  }
}
