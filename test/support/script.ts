/**
 * SQL tests are scripts: each statement is followed by its output, on lines that start with `>`.
 *
 *     create table t (id int primary key, name text);    A statement with no rows and no count prints nothing.
 *     insert into t values (1, 'a'), (2, null);
 *     > INSERT 2
 *     select * from t order by id;
 *     > id | name                                        Column names, then rows as PostgreSQL's text. A value is in
 *     > 1  | a                                           JSON quotes if it is empty, is the word NULL, or holds
 *     > 2  | NULL                                        outer spaces, control characters or ` | `.
 *     insert into t values (1, 'b');
 *     > ERROR 23505                                      As by default in Furlong, its transaction would go on.
 *
 *     a: begin;                                          A prefix names a session, which opens on first use.
 *     a: delete from t;
 *     > DELETE 2
 *     b: delete from t;
 *     > blocks                                           It waits for a lock,
 *     a: rollback;
 *     > b: DELETE 2                                      and its output follows the statement that let it finish.
 *
 * Options go in brackets before the statement, as in `a: [types unordered] select …`. A line `[all: types]` sets
 * them for the rest of the file, and `[all:]` clears them.
 *
 *     types      print each column's type
 *     unordered  sort the rows; use it wherever SQL leaves the order open
 *     message    print an error's message
 *     detail     print an error's message, detail, hint and position
 *     notices    print notices and warnings
 *     tag        print the command tag
 *     wait       wait for the statement to end even though it blocks, as when it has a timeout
 *     differs    a deliberate difference from PostgreSQL, explained in a comment; recording keeps its output
 *
 * Write the statements, then let PostgreSQL (named by PGHOST, PGPORT, PGUSER …) fill in the output:
 *
 *     npm run sql:record -- test/sql/area/name.sql       With --check it only compares. With --differences it
 *                                                        fills in the `differs` statements, from Furlong.
 */
import { nextStatement, statementStart } from '../../src/sql/parse/split.ts'
import type { Outcome } from './engine.ts'

const OPTIONS = ['types', 'unordered', 'message', 'detail', 'notices', 'tag', 'wait', 'differs'] as const
export type StepOption = (typeof OPTIONS)[number]

export interface Step {
  readonly line: number
  readonly session: string
  readonly options: ReadonlySet<StepOption>
  readonly sql: string
  readonly expected: readonly string[]
  /** The part of the file that holds the expected output. */
  readonly outputStart: number
  readonly outputEnd: number
}

const FILE_OPTIONS = /\[all:([^\]]*)\]/y
const PREFIX = /(?:(\w+):\s+)?(?:\[([^\]]*)\]\s*)?/y
const TRAILING_COMMENT = /[ \t]*(?:--.*)?(?=\n|$)/y
const OUTPUT = /(?:\n>.*)*/y

export function parseScript(source: string): Step[] {
  const steps: Step[] = []
  let fileOptions: StepOption[] = []
  for (let at = statementStart(source, 0); at < source.length; at = statementStart(source, at)) {
    const line = source.slice(0, at).split('\n').length
    const [directive, names] = matchAt(FILE_OPTIONS, source, at)
    if (directive) {
      fileOptions = parseOptions(names, line)
      at += directive.length
    } else {
      const step = parseStep(source, at, line, fileOptions)
      steps.push(step)
      at = step.outputEnd
    }
  }
  return steps
}

function parseStep(source: string, at: number, line: number, fileOptions: readonly StepOption[]): Step {
  if (source[at] === '>') throw new Error(`line ${line}: output must directly follow its statement`)
  const [prefix = '', session = 'main', names] = matchAt(PREFIX, source, at)
  const statement = nextStatement(source, at + prefix.length)
  if (!statement?.terminated) throw new Error(`line ${line}: the statement does not end with a semicolon`)
  const end = statement.offset + statement.text.length
  const [comment = ''] = matchAt(TRAILING_COMMENT, source, end)
  const outputStart = end + comment.length
  const [output = ''] = matchAt(OUTPUT, source, outputStart)
  return {
    line,
    session,
    options: new Set([...fileOptions, ...parseOptions(names, line)]),
    sql: statement.text,
    expected: output.split(/\n> ?/).slice(1),
    outputStart,
    outputEnd: outputStart + output.length,
  }
}

function parseOptions(names: string | undefined, line: number): StepOption[] {
  return (names?.match(/[^\s,]+/g) ?? []).map((name) => {
    const option = OPTIONS.find((known) => known === name)
    if (!option) throw new Error(`line ${line}: unknown option "${name}"; the options are ${OPTIONS.join(', ')}`)
    return option
  })
}

function matchAt(pattern: RegExp, source: string, at: number): readonly (string | undefined)[] {
  pattern.lastIndex = at
  return pattern.exec(source) ?? []
}

export type Outputs = ReadonlyMap<Step, readonly string[]>

/** The script with these outputs in place of the expected ones. */
export function rewriteScript(source: string, outputs: Outputs): string {
  let rewritten = ''
  let at = 0
  for (const [step, output] of outputs) {
    rewritten += source.slice(at, step.outputStart) + output.map((line) => `\n> ${line}`).join('')
    at = step.outputEnd
    if (output.length > 0 && source[at] !== '\n') rewritten += '\n'
  }
  return rewritten + source.slice(at)
}

/** One report for each step whose output is not the expected one. The padding of columns does not count. */
export function describeMismatches(file: string, outputs: Outputs, outcomes: ReadonlyMap<Step, Outcome>): string[] {
  const unpadded = (lines: readonly string[]): string => lines.join('\n').replace(/ +\| /g, ' | ')
  const block = (lines: readonly string[]): string => lines.map((line) => `\n    > ${line}`).join('') || ' nothing'
  return [...outputs]
    .filter(([step, output]) => unpadded(output) !== unpadded(step.expected))
    .map(([step, output]) => {
      const outcome = outcomes.get(step)
      const reason = outcome?.kind === 'failure' ? `\n  (${outcome.message})` : ''
      return `${file}:${step.line}: ${step.sql}\n  expected${block(step.expected)}\n  got${block(output)}${reason}`
    })
}
