import { expect, test } from 'vitest'
import { splitScript } from '../../src/sql/parse/split.ts'

const texts = (script: string) => [...splitScript(script)].map((statement) => statement.text)

test.each([
  `select 'a;''b;';`,
  `select "a;""b";`,
  String.raw`select e'\';''\';';`,
  `select E'a'\n'\\';';`,
  String.raw`select date'\';`,
  'select $$;$$, $a$ $$; $b$ $a$;',
  'select a$b$c, $1, $2;',
  'select 1 -- ;\n + 1;',
  'select /* ; /* ; */ ; */ 1;',
  'create rule r as on insert to t do (select 1; select 2);',
  'create function f() returns int begin atomic select case when true then 1 end; select 2 end; end;',
  'CREATE OR REPLACE PROCEDURE p() BEGIN /* */ ATOMIC END;',
  'select begin atomic from t;',
  'select 1);',
  'begin;',
])('keeps %s whole', (statement) => {
  expect(texts(`${statement} select 2;`)).toEqual([statement, 'select 2;'])
})

test('skips comments and empty statements, and gives offsets', () => {
  expect([...splitScript('-- a\n;; select 1; /* b */ select 2')]).toEqual([
    { text: 'select 1;', offset: 8, terminated: true },
    { text: 'select 2', offset: 26, terminated: false },
  ])
  expect(texts(' ; -- nothing')).toEqual([])
})

test.each(["select 'a; b", 'select $$; b', '/* a; b', 'select /* a; b', "select e'\\"])(
  'leaves the unfinished %s to the parser',
  (text) => {
    expect([...splitScript(text)]).toEqual([{ text, offset: 0, terminated: false }])
  },
)
