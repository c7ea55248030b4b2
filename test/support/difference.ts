import type { Outcome, Success } from './engine.ts'

/** How Furlong's outcome differs from PostgreSQL's in SQLSTATE, command, count, columns or values, if it does. */
export function describeDifference(expected: Outcome, actual: Outcome, isOrdered: boolean): string | undefined {
  if (expected.kind === 'failure' || actual.kind === 'failure') {
    const isSame = expected.kind === 'failure' && actual.kind === 'failure' && expected.code === actual.code
    return isSame ? undefined : sideBySide(summary(expected), summary(actual))
  }
  const [left, right] = [lines(expected, isOrdered), lines(actual, isOrdered)]
  const index = left.findIndex((line, at) => line !== right[at])
  if (index < 0 && left.length === right.length) return undefined
  return sideBySide(`${summary(expected)}: ${left.at(index)}`, `${summary(actual)}: ${right.at(index)}`)
}

function lines(result: Success, isOrdered: boolean): string[] {
  const rows = result.rows.map((row) => JSON.stringify(row))
  const columns = result.fields.map(({ name, type }) => `${name} ${type}`).join(', ')
  return [columns, ...(isOrdered ? rows : rows.sort()), summary(result)]
}

function summary(outcome: Outcome): string {
  return outcome.kind === 'failure'
    ? `ERROR ${outcome.code} ${outcome.message}`
    : `${outcome.command} ${outcome.rowCount}`
}

function sideBySide(postgres: string, furlong: string): string {
  return `  PostgreSQL: ${postgres}\n  Furlong:    ${furlong}`
}
