/** What a run cannot simulate. A call is refused before it has any effect, and fails the run. */
import childProcess from 'node:child_process'
import dgram from 'node:dgram'
import dns from 'node:dns'
import fs from 'node:fs'
import type { Party } from '../party.ts'
import { CallSite } from './call-site.ts'
import { outside } from './context.ts'
import type { Patches } from './patches.ts'

/** By the type that `async_hooks` gives their resources. These are caught however the function was obtained. */
export const ESCAPING_RESOURCES: ReadonlyMap<string, string> = new Map([
  ['WORKER', 'starts a thread'],
  ['PROCESSWRAP', 'starts a process'],
  ['FSEVENTWRAP', 'watches a file'],
  ['STATWATCHER', 'watches a file'],
  ['HTTP2SESSION', 'speaks HTTP/2'],
  ['GETADDRINFOREQWRAP', 'asks a name server'],
  ['GETNAMEINFOREQWRAP', 'asks a name server'],
  ['QUERYWRAP', 'asks a name server'],
])

export function patchEscapes(patches: Patches): void {
  const refuse = (owner: object, prefix: string, names: readonly string[], deed: string, isLocal = false): void => {
    for (const name of names) {
      patches.replace(owner, name, ({ party, args, real }) => {
        if (isLocal && mayWaitOutside(party)) return outside(() => real(...args))
        throw new Error(reportEscape(party, deed, `${prefix}.${name}`))
      })
    }
  }
  const launches = ['spawn', 'spawnSync', 'exec', 'execSync', 'execFile', 'execFileSync', 'fork']
  refuse(childProcess, 'child_process', launches, 'starts a process', true)
  refuse(fs, 'fs', ['watch', 'watchFile'], 'watches a file', true)
  refuse(dgram.Socket.prototype, 'dgram.Socket', ['bind', 'connect', 'send'], 'uses UDP')
  for (const owner of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype]) {
    const queries = Object.keys(dns.promises).filter((name) => /^(resolve|reverse|lookupService)/.test(name))
    refuse(owner, 'dns', queries, 'asks a name server')
  }
}

/** `setup` and `check` meet no faults, so what they wait for cannot change what happens. */
export function mayWaitOutside({ role, world }: Party): boolean {
  return (role === 'setup' || role === 'check') && !world.isSealed
}

/** Fails the run, and returns the message. */
export function reportEscape(party: Party, deed: string, call?: string): string {
  const message = `${party.title} escaped the simulation: ${new CallSite().describe(call)} ${deed}, which cannot be simulated.`
  if (!party.isDead) party.world.fail({ kind: 'escape', message })
  return message
}
