/** For each directory named on a line of its input, tries the lock and says how it went. */
import { createInterface } from 'node:readline'
import { lockDirectory } from '../../src/host/directory-lock.ts'

console.log('ready')
for await (const line of createInterface({ input: process.stdin })) {
  if (line === 'block') {
    console.log('blocking')
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000)
  } else {
    console.log((await lockDirectory(line)) === undefined ? 'refused' : 'locked')
  }
}
