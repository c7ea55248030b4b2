/** What PostgreSQL has and Furlong lacks. Naming one of these gives 0A000 rather than "does not exist". */
function anyOf(...patterns: string[]): RegExp {
  return new RegExp(`^(${patterns.join('|')})$`)
}

export const ABSENT_TYPES = anyOf(
  'money|xml|macaddr8?|tsvector|tsquery|jsonpath|pg_lsn|event_trigger|reg(role|config|oper|operator)',
  'point|line|lseg|box|path|polygon|circle',
  '(int[48]|num|ts|tstz|date|any|anycompatible)multirange|anycompatiblerange',
)

export const ABSENT_FUNCTIONS = anyOf(
  String.raw`jsonb_path_\w+_tz`,
  String.raw`\w*to_ts(vector|query)|ts_(rank|rank_cd|headline)|setweight`,
  'pg_collation_for|pg_column_size|unistr|abbrev|inet_merge|inet_(client|server)_(addr|port)|(strict_)?word_similarity|(set|show)_limit',
  String.raw`txid_\w+|pg_current_xact_id|crypt|gen_salt|pgp_\w+`,
  'pg_database_size|pg_sleep_(for|until)|parse_ident',
  '(int[48]|num|ts|tstz|date)?multirange|range_agg',
)

export const ABSENT_SYSTEM_VIEWS = anyOf(
  String.raw`pg_stat(io)?_\w+|pg_stats|pg_timezone_(names|abbrevs)|pg_available_extensions|pg_replication_slots`,
  'pg_(cast|operator|opclass|aggregate|tablespace|authid|largeobject|policies|rules|cursors)',
)

export const ABSENT_OPERATORS = anyOf('@@|<<?%|%>>?|<<<?->|<->>>?', String.raw`\*(=|<>|[<>]=?)`)
