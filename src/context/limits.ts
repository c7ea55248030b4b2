/** The stated limits. Past one comes a class 54 error; docs/sql/limits.md lists them. */

export const MAX_STATEMENT_CHARACTERS = 64 * 1024 * 1024
export const MAX_STATEMENT_TOKENS = 2_000_000
/** Parentheses, chained operators, joins and set operations, each inside the next. */
export const MAX_NESTING_DEPTH = 1000
export const MAX_PARAMETERS = 65_535
export const MAX_RESULT_COLUMNS = 1664
export const MAX_FUNCTION_ARGUMENTS = 100
/** In one query. A join with USING or an alias counts as one too. */
export const MAX_FROM_ITEMS = 500
export const MAX_GROUPING_SETS = 4096
/** Views and SQL functions that one statement expands, counting each use. */
export const MAX_EXPANSIONS = 10_000
/** Times that the planner goes over a part of one statement again, to try it another way. */
export const MAX_REPLANS = 10_000
export const MAX_ARRAY_DIMENSIONS = 6
export const MAX_ARRAY_ELEMENTS = 16_777_216
/** Arrays and objects of json and jsonb, each inside the next. */
export const MAX_JSON_DEPTH = 1000
/** The rough size in memory of the rows that one `query` returns. */
export const MAX_RESULT_BYTES = 512 * 1024 * 1024
/** The rough size in memory of rows that one step of a plan keeps and cannot spill, such as a window's partition. */
export const MAX_HELD_BYTES = 512 * 1024 * 1024
/** UTF-16 code units of one text value, or bytes of one bytea. */
export const MAX_VALUE_LENGTH = 128 * 1024 * 1024
/** Characters in one row of COPY's input: room for the longest bytea, in hex. */
export const MAX_COPY_LINE_LENGTH = 3 * MAX_VALUE_LENGTH
export const MAX_LOB_BYTES = 2 ** 46
/** The largest BLOB or CLOB that a query outside a transaction copies into its result. */
export const MAX_DETACHED_LOB_BYTES = 16 * 1024 * 1024
/** What one call on a handle returns; the longest string is a little longer. */
export const MAX_LOB_READ_BYTES = 500 * 1024 * 1024
/** Bytes or characters that one call of a `sysibm` routine returns. */
export const MAX_LOCATOR_READ_LENGTH = 1024 * 1024
export const MAX_NUMERIC_INTEGER_DIGITS = 131_072
export const MAX_NUMERIC_SCALE = 16_383
export const MAX_PATTERN_LENGTH = 1_000_000
/** About two for each character of a regular expression, where `x{3}` counts `x` three times. */
export const MAX_REGEX_STATES = 40_000
/** Steps that one call may spend matching a pattern, beyond a few for each character of its text. */
export const MAX_PATTERN_STEPS = 5_000_000
export const MAX_TABLE_COLUMNS = 1600
/** The ids of a table's columns are never reused, and are shown as smallints. */
export const MAX_COLUMN_ID = 32_767
export const MAX_INDEX_PARTS = 32
/** Routines and triggers, each called by a statement of the one before. */
export const MAX_ROUTINE_DEPTH = 64
/** The same, counting the calls of stored functions and procedures, which need no room on JavaScript's stack. */
export const MAX_STORED_ROUTINE_DEPTH = 1000
/** Times that one statement starts again because others changed its tables or its rows' keys. Past it comes 40001. */
export const MAX_RESTARTS = 1000
export const MAX_PREPARED_STATEMENTS = 100_000
/** One row as the server sends it. PostgreSQL's clients take no longer message. */
export const MAX_WIRE_ROW_BYTES = 2 ** 30
export const MAX_PORTALS = 10_000
export const MAX_PAYLOAD_BYTES = 7999
/** The notifications of one transaction, and those that one listener has yet to read. */
export const MAX_OUTBOX_BYTES = 16 * 1024 * 1024
export const MAX_INBOX_BYTES = 64 * 1024 * 1024
