/** The backslash commands that look at the database or change how results are shown. */
import { sqlError } from '../../context/sql-error.ts'
import type { Session } from '../../index.ts'
import { FORMATS, type OutputOptions } from '../arguments.ts'
import { printable } from '../output/display.ts'
import { describeRelation, LISTINGS, list } from './describe.ts'

export interface Preferences extends Omit<OutputOptions, 'format'> {
  format: OutputOptions['format']
  isTiming: boolean
}

const HELP = `\\d                  list tables, views and sequences
\\d NAME             describe one of them
\\dt \\dv \\ds \\di     list tables, views, sequences or indexes
\\df \\dT \\dn         list functions, enums or schemas
                    (each list takes a pattern, such as sales.* or order*)
\\format FORMAT      print rows as ${FORMATS.join(', ')}
\\x                  switch between table and expanded
\\timing [on|off]    print how long each statement takes
\\echo TEXT          print a line
\\q                  leave`

export const BACKSLASH_COMMANDS: readonly string[] = [
  ...LISTINGS.keys(),
  '\\format',
  '\\x',
  '\\timing',
  '\\echo',
  '\\q',
  '\\?',
]

/** Gives the lines to print. */
export async function runBackslashCommand(text: string, session: Session, preferences: Preferences): Promise<string[]> {
  const [, name = '', argument = ''] = /^(\\[^\s;+]*)\+?\s*(.*?)[\s;]*$/s.exec(text) ?? []
  const listing = LISTINGS.get(name)
  if (name === '\\d' && argument !== '' && !/[*?]/.test(argument)) return describeRelation(session, argument)
  if (listing !== undefined) return list(session, listing, argument, preferences)
  if (name === '\\?') return [HELP]
  if (name === '\\echo')
    return [printable(argument.replace(/'((?:[^']|'')*)'/g, (_, quoted) => quoted.replaceAll("''", "'")))]
  if (name === '\\timing') {
    preferences.isTiming = isOn(name, argument, preferences.isTiming)
    return preferences.quiet ? [] : [`Timing is ${preferences.isTiming ? 'on' : 'off'}.`]
  }
  if (name === '\\x')
    preferences.format = isOn(name, argument, preferences.format === 'expanded') ? 'expanded' : 'table'
  else if (name === '\\format') preferences.format = choose(name, argument || preferences.format, FORMATS)
  else {
    throw sqlError('feature_not_supported', `the backslash command ${name} is not supported`, {
      position: 1,
      hint: name === '\\copy' ? 'Use furlong import or furlong export.' : '\\? lists those that there are.',
    })
  }
  return preferences.quiet ? [] : [`The format is ${preferences.format}.`]
}

function isOn(name: string, argument: string, wasOn: boolean): boolean {
  return argument === '' ? !wasOn : choose(name, argument, ['on', 'off']) === 'on'
}

function choose<Choice extends string>(name: string, argument: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === argument)
  if (choice !== undefined) return choice
  throw sqlError('invalid_parameter_value', `${name} takes one of ${choices.join(', ')}`)
}
