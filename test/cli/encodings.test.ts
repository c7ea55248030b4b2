import { expect, test } from 'vitest'
import { workspace } from './run.ts'

const script = "-- prices\nselect 'café\n€5' as label;\n"
const expected = { code: 0, stdout: 'label\n"café\n€5"\n', stderr: '' }
const windows1252 = Buffer.from(script.replace('€', '\x80'), 'latin1')

test.each([
  ['a byte-order mark', `\ufeff${script}`],
  ['the marks of joined files', `\ufeff-- first\n\ufeff${script}`],
  ['CRLF', script.replaceAll('\n', '\r\n')],
  ['CR', script.replaceAll('\n', '\r')],
  ['a closing Ctrl-Z', `${script}\x1a`],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${script}`, 'utf16le')],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${script}`, 'utf16le').swap16()],
  ['UTF-16LE', Buffer.from(script, 'utf16le')],
  ['UTF-16BE', Buffer.from(script, 'utf16le').swap16()],
])('reads a script with %s', async (_, content) => {
  const { furlong, file } = workspace()
  expect(await furlong('--format', 'csv', '-f', file('a.sql', content))).toEqual(expected)
})

test('asks for the code page of a script that is not UTF-8, and then reads it', async () => {
  const { furlong, file } = workspace()
  const args = ['--format', 'csv', '-f', file('a.sql', windows1252)]
  expect(await furlong(...args)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/^furlong: a.sql:2:12: .*not valid utf-8.*--encoding windows-1252/),
  })
  expect(await furlong(...args, '--encoding', 'cp1252')).toEqual(expected)
  expect((await furlong(...args, '--encoding', 'klingon')).stderr).toContain('unknown encoding "klingon"')
})

test('keeps a carriage return that is data', async () => {
  const { furlong, file } = workspace()
  const { stdout } = await furlong('--format', 'csv', '-f', file('a.sql', "select length('a\r\nb');\n"))
  expect(stdout).toBe('length\n4\n')
})

test('names a character that only looks like a space', async () => {
  expect((await workspace().furlong('-c', 'select\u00a01')).stderr).toContain('HINT: This line holds U+00A0')
})
