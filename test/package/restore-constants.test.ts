import { expect, test } from 'vitest'
import { restoreConstants } from '../../scripts/support/restore-constants.ts'

test('only variables that are never assigned become constants', () => {
  const kept = ['var a = 0;', 'var b = 0;', 'var c = 0;', 'var d = 0;', 'var e;', 'var f = 0, g;']
  const uses = 'function use() { a++; b ??= 1; [c] = [1]; for (d of []); k.size = -k; var local = `\nvar h = 1`; }'
  expect(restoreConstants([...kept, 'var k = {};', uses].join('\n'))).toBe([...kept, 'const k = {};', uses].join('\n'))
})
