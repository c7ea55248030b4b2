import { expect, test } from 'vitest'
import { SyncHistory } from '../../src/host/sync-history.ts'

function briefSyncsUntilTrusted(history: SyncHistory) {
  let count = 0
  for (; !history.isBrief; count++) history.note(0.2)
  return count
}

test('a device is waited for in place only after many brief syncs in a row', () => {
  const history = new SyncHistory()
  expect(briefSyncsUntilTrusted(history)).toBe(32)
  history.note(1)
  expect(briefSyncsUntilTrusted(history)).toBe(16)
  history.note(50)
  expect(briefSyncsUntilTrusted(history)).toBe(800)
})

test('a device that is slow every tenth time is never trusted', () => {
  const history = new SyncHistory()
  for (let count = 0; count < 1000; count++) {
    history.note(count % 10 === 0 ? 2 : 0.1)
    expect(history.isBrief).toBe(false)
  }
})
