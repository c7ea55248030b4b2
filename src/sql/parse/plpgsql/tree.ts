/**
 * What PostgreSQL's parser makes of a PL/pgSQL body, under its own names. Variables are "datums", known by their place in
 * one list. SQL is left as text. A field that would be zero, false or empty is absent.
 */

export interface Sql {
  readonly query: string
}

export interface NamedDatum {
  readonly node: 'var' | 'rec'
  readonly refname: string
  readonly dno?: number
  readonly lineno?: number
  readonly isconst?: boolean
  readonly notnull?: boolean
  readonly default_val?: Sql
  readonly cursor_explicit_expr?: Sql
  readonly cursor_explicit_argrow?: number
  readonly cursor_options?: number
}

/** A list of variables or fields, as after INTO. */
export interface RowDatum {
  readonly node: 'row'
  readonly fields?: readonly { readonly varno?: number }[]
}

export interface FieldDatum {
  readonly node: 'recfield'
  readonly fieldname: string
  readonly recparentno?: number
}

export type Datum = NamedDatum | RowDatum | FieldDatum
export type Steps = readonly Step[]

export interface Handler {
  readonly conditions: readonly { readonly condname: string }[]
  readonly action?: Steps
}

interface Labelled {
  readonly label?: string
  readonly body?: Steps
}

interface Into {
  readonly strict?: boolean
  readonly target?: Datum
}

interface QuerySource {
  readonly query?: Sql
  readonly dynquery?: Sql
  readonly params?: readonly Sql[]
}

interface CursorUse {
  readonly curvar?: number
  readonly argquery?: Sql
}

interface StepFields {
  block: Labelled & { exceptions?: { readonly exc_list: readonly Handler[] } }
  assign: { varno?: number; expr: Sql }
  if: { cond: Sql; then_body?: Steps; elsif_list?: readonly { cond: Sql; stmts?: Steps }[]; else_body?: Steps }
  case: {
    t_expr?: Sql
    t_varno?: number
    case_when_list: readonly { expr: Sql; stmts?: Steps }[]
    have_else?: boolean
    else_stmts?: Steps
  }
  loop: Labelled
  while: Labelled & { cond: Sql }
  fori: Labelled & { var: NamedDatum; lower: Sql; upper: Sql; step?: Sql; reverse?: boolean }
  fors: Labelled & { var: Datum; query: Sql }
  dynfors: Labelled & { var: Datum; query: Sql; params?: readonly Sql[] }
  forc: Labelled & CursorUse & { var: NamedDatum }
  foreach_a: Labelled & { varno?: number; slice?: number; expr: Sql }
  exit: { is_exit?: boolean; label?: string; cond?: Sql }
  return: { expr?: Sql; retvarno?: number }
  return_next: { expr?: Sql; retvarno?: number }
  return_query: QuerySource
  raise: {
    elog_level: number
    condname?: string
    message?: string
    params?: readonly Sql[]
    options?: readonly { opt_type?: number; expr: Sql }[]
  }
  assert: { cond: Sql; message?: Sql }
  execsql: Into & { sqlstmt: Sql }
  dynexecute: Into & { query: Sql; params?: readonly Sql[] }
  perform: { expr: Sql }
  call: { expr: Sql; is_call?: boolean }
  getdiag: { is_stacked?: boolean; diag_items: readonly { kind: string; target?: number }[] }
  open: CursorUse & QuerySource & { cursor_options?: number }
  fetch: { curvar?: number; target?: Datum; direction?: number; how_many?: number; expr?: Sql; is_move?: boolean }
  close: { curvar?: number }
  commit: { chain?: boolean }
  rollback: { chain?: boolean }
}

export type StepKind = keyof StepFields

export type StepOf<Kind extends StepKind> = {
  [K in Kind]: Readonly<StepFields[K]> & { readonly node: K; readonly lineno?: number }
}[Kind]

export type Step = StepOf<StepKind>

export interface FunctionTree {
  readonly datums: readonly Datum[]
  readonly action: StepOf<'block'>
}
