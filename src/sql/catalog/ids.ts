/** What the catalog's objects know each other by. A name can change, and an id cannot. */

/** Unique among objects, spaces and counters, and never reused. It doubles as the object's `oid`. */
export type ObjectId = number

/** A column's id within its table or view, which is its `attnum`. It counts from 1, and a dropped column leaves a gap. */
export type ColumnNumber = number
