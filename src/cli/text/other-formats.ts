/** Files that are not text, known by their first bytes, and what to do with each. */

/** Enough to reach the signature of a tar archive. */
export const SIGNATURE_BYTES = 512

const SAVE_AS_CSV = 'save each table as CSV, and load that with furlong import'

interface Format {
  /** Bytes, written as Latin-1. */
  readonly signature: string
  readonly at?: number
  readonly advice: string
}

const UTF_32 = 'is UTF-32 text; save it as UTF-8'
const UNPACK = 'unpack it, and name a file from inside it'

const FORMATS: readonly Format[] = [
  { signature: '\xff\xfe\0\0', advice: UTF_32 },
  { signature: '\0\0\xfe\xff', advice: UTF_32 },
  { signature: 'PGDMP', advice: pgDumpAdvice('custom') },
  { signature: 'toc.dat\0', advice: pgDumpAdvice('tar') },
  { signature: 'PGCOPY\n\xff', advice: "is in COPY's binary format; write it again with FORMAT csv" },
  {
    signature: 'SQLite format 3\0',
    advice: `is a SQLite database; ${SAVE_AS_CSV}: sqlite3 -csv -header FILE 'select * from TABLE'`,
  },
  { signature: 'DUCK@\0', at: 8, advice: `is a DuckDB database; ${SAVE_AS_CSV}` },
  { signature: '\0\x01\0\0Standard ', advice: `is an Access database; ${SAVE_AS_CSV}` },
  { signature: 'PAR1\x15', advice: 'is a Parquet file; save it as CSV or JSON Lines' },
  { signature: 'ARROW1\0', advice: 'is an Arrow file; save it as CSV or JSON Lines' },
  { signature: 'PK\x03\x04', advice: 'is a workbook or a zip archive; save the sheet as CSV, or unpack the archive' },
  { signature: '\xd0\xcf\x11\xe0', advice: 'is a workbook; save the sheet as CSV' },
  { signature: '\0ustar', at: 256, advice: `is a tar archive; ${UNPACK}` },
  { signature: '7z\xbc\xaf', advice: `is a 7-Zip archive; ${UNPACK}` },
  { signature: '1AY&SY', at: 4, advice: compressedAdvice('bzip2') },
  { signature: '\xfd7zXZ\0', advice: compressedAdvice('xz') },
  { signature: '\x28\xb5\x2f\xfd', advice: compressedAdvice('zstd') },
  { signature: '\x04\x22\x4d\x18', advice: compressedAdvice('lz4') },
  // One layer of gzip has been taken off already.
  { signature: '\x1f\x8b', advice: compressedAdvice('gzip') },
  { signature: '%PDF-', advice: 'is a PDF document; save its table as CSV' },
]

/** The rest of a sentence that starts with the file's name. Undefined if the file may be text. */
export function describeFormat(head: Buffer): string | undefined {
  const bytes = head.toString('latin1')
  const known = FORMATS.find(({ signature, at }) => bytes.startsWith(signature, at))
  // Not even UTF-16 has four zeros in a row.
  return known?.advice ?? (bytes.includes('\0\0\0\0') ? 'is a binary file, not text' : undefined)
}

export function pgDumpAdvice(format: string): string {
  return `is in pg_dump's ${format} format; turn it into SQL with pg_restore -f`
}

function compressedAdvice(program: string): string {
  return `is compressed with ${program}; pipe it through ${program} -dc, and name the file -`
}
