import { DATABASE_URL } from './network/network.ts'
import { currentParty, type Party } from './party.ts'
import type { Tools } from './scenario.ts'

/** A tool that is handed on to another party, through `state`, acts for that party. */
export function toolsFor(owner: Party): Tools {
  const { loop, trace } = owner.world
  const dice = owner.world.sharedDice(owner.lane)
  const caller = (): Party => {
    const party = currentParty()
    return party?.world === owner.world && party.role !== 'engine' ? party : owner
  }
  return {
    random: () => dice.next(),
    sleep: (ms) => new Promise((wake) => caller().after(ms, 'a timer', wake)),
    now: () => loop.nowMs(),
    url: DATABASE_URL,
    note(text): void {
      const { lane, isDead } = caller()
      if (!isDead) trace.record(lane, 'note', String(text), undefined, lane)
    },
  }
}
