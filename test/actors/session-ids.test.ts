import { expect, test } from 'vitest'
import { SessionIds } from '../../src/actors/database/session-ids.ts'

test('ids start again after the greatest, without those still in use', () => {
  const ids = new SessionIds(() => [1, 4], 4)
  expect(Array.from({ length: 9 }, () => ids.next())).toEqual([1, 2, 3, 4, 2, 3, 2, 3, 2])
})
