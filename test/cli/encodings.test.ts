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

test('reads a script in Windows-1252, and says so unless it was told', async () => {
  const { furlong, file } = workspace()
  const args = ['--format', 'csv', '-f', file('a.sql', windows1252)]
  expect(await furlong(...args)).toEqual({
    ...expected,
    stderr: expect.stringMatching(/^a.sql: WARNING: .*windows-1252, as in "café".*--encoding\n$/),
  })
  expect(await furlong(...args, '--encoding', 'cp1252')).toEqual(expected)
  expect((await furlong(...args, '--encoding', 'utf-8')).stderr).toContain('a.sql:2:12: this line is not valid utf-8')
  expect((await furlong(...args, '--encoding', 'klingon')).stderr).toContain('unknown encoding "klingon"')
})

/** The bytes of a script that selects the text, in a code page of one byte a character. */
function selecting(text: string, encoding: string): Buffer {
  const characters = new TextDecoder(encoding).decode(
    Uint8Array.from({ length: 256 }, (_, byte) => byte),
    { stream: true },
  )
  return Buffer.from([...`select '${text}' as t;\n`].map((character) => characters.indexOf(character)))
}

test.each([
  'José Müller Zoë Françoise São Søren Hyvää créée',
  '„Gruß“ – l’été… «\u00a0déjà\u00a0» ¿Qué? £5 20°C 3m² Acme™',
])('takes %s for Windows-1252', async (text) => {
  const { furlong, file } = workspace()
  const { stdout } = await furlong('--format', 'csv', '-f', file('a.sql', selecting(text, 'windows-1252')))
  expect(stdout).toBe(`t\n${text}\n`)
})

test.each([
  ['Dvořák', 'windows-1250'],
  ['Łukasz', 'windows-1250'],
  ['Wałęsa', 'windows-1250'],
  ['Москва', 'windows-1251'],
  ['Αθήνα', 'windows-1253'],
  ['Yılmaz', 'windows-1254'],
  ['Müller', 'macintosh'],
])('asks for the code page of %s in %s, and then reads it', async (text, encoding) => {
  const { furlong, file } = workspace()
  const args = ['--format', 'csv', '-f', file('a.sql', selecting(text, encoding))]
  expect(await furlong(...args)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/^furlong: a.sql:1:\d+: .*not valid utf-8.*--encoding/),
  })
  expect((await furlong(...args, '--encoding', encoding)).stdout).toBe(`t\n${text}\n`)
})

test('refuses UTF-8 with a stray byte', async () => {
  const { furlong, file } = workspace()
  const mixed = Buffer.concat([Buffer.from("select 'café';\n"), windows1252])
  expect(await furlong('-f', file('a.sql', mixed))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('a.sql:3:12'),
  })
})

test('follows the encoding that a dump declares, unless it has been converted since', async () => {
  const { furlong, file } = workspace()
  const opening = "SET client_encoding = 'WIN1251';\nSET SESSION AUTHORIZATION 'app';\n"
  for (const body of [selecting('Москва', 'windows-1251'), Buffer.from("select 'Москва' as t;")]) {
    const dump = file('a.sql', Buffer.concat([Buffer.from(opening), body]))
    expect(await furlong('-q', '--format', 'csv', '-f', dump)).toEqual({ code: 0, stdout: 't\nМосква\n', stderr: '' })
  }
})

test('keeps a carriage return that is data', async () => {
  const { furlong, file } = workspace()
  const { stdout } = await furlong('--format', 'csv', '-f', file('a.sql', "select length('a\r\nb');\n"))
  expect(stdout).toBe('length\n4\n')
})

test('names a character that only looks like a space', async () => {
  expect((await workspace().furlong('-c', 'select\u00a01')).stderr).toContain('HINT: This line holds U+00A0')
})
