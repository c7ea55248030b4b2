/** Explains the failure of a script that was written for another database. */
import type { SqlError } from '../../context/sql-error.ts'
import { nextItem, type Place } from './script.ts'

interface Dialect {
  readonly name: string
  /** What its dumps say near their start. */
  readonly opening: RegExp
  /** Syntax that PostgreSQL's dialect lacks. */
  readonly syntax: RegExp
}

const DIALECTS: readonly Dialect[] = [
  {
    name: 'SQLite',
    opening: /^PRAGMA\s+foreign_keys\b/im,
    syntax:
      /^pragma\b|\b(autoincrement|without\s+rowid|sqlite_(sequence|master|schema)|insert\s+or\s+(replace|ignore))\b/i,
  },
  {
    name: 'MySQL',
    opening: /^(--|#) (MySQL|MariaDB|phpMyAdmin)\b.*\bdump\b|^\/\*M?!\d{5}/im,
    syntax: /`|\b(auto_increment|engine\s*=|int(\(\d+\))?\s+unsigned|on\s+duplicate\s+key)|^(un)?lock\s+tables\b/i,
  },
  {
    name: 'SQL Server',
    opening: /^SET\s+(ANSI_NULLS|QUOTED_IDENTIFIER)\b|^USE\s+\[/im,
    syntax: /^go[ \t]*$|\[dbo\]|\b(nvarchar|uniqueidentifier|identity\s*\(\d+\s*,)/im,
  },
  {
    name: 'Oracle',
    opening: /^SET\s+DEFINE\s+OFF\b|^REM\s+INSERTING\b/im,
    syntax: /\b(n?varchar2\b|number\s*\(\s*[\d*])/i,
  },
]

/** A syntax error, an unknown type or setting, and an unknown table or function. */
const FOREIGN_CODES = ['42601', '42704', '42P01', '42883']
const OPENING_CHARACTERS = 2048
const STRINGS_AND_COMMENTS = /'[^']*'|"[^"]*"|--.*|\/\*[\s\S]*?\*\//g

/** No script is refused for its looks alone, since one that has been converted may keep its opening comments. */
export function dialectHint({ code }: SqlError, { script, offset }: Place): string[] {
  if (!FOREIGN_CODES.includes(code)) return []
  const start = code === '42601' && script.firstLine === 1 ? script.text.slice(0, OPENING_CHARACTERS) : ''
  const statement = (nextItem(script.text, offset)?.text ?? '').replace(STRINGS_AND_COMMENTS, ' ')
  const dialect =
    DIALECTS.find(({ opening }) => opening.test(start)) ?? DIALECTS.find(({ syntax }) => syntax.test(statement))
  if (dialect === undefined) return []
  const remedy = 'Convert the SQL, or save each table as CSV and load it with furlong import.'
  return [`HINT: This looks like ${dialect.name}'s dialect, and Furlong reads PostgreSQL's. ${remedy}`]
}
