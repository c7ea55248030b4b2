/**
 * Large objects on any other server. A column holds a small reference to rows of `furlong.chunk`, which never change.
 * Triggers on each such table count the references, and the chunks go with the last. Losses are counted at commit, so
 * that RETURNING can still read a value, and a statement can move one between rows. A server that cannot defer a
 * trigger, such as YugabyteDB, notes them instead, and the next transaction that changes such a row counts them.
 */
import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { LobKind } from '../../sql/types/lob/services.ts'
import type { Lob } from '../../store/lob/node.ts'
import { piecesOf } from '../../store/lob/rope.ts'
import type { Link } from '../link.ts'
import { assemble, type LobTransport } from './transport.ts'

const typeAndFunctions = (kind: LobKind): string => `
CREATE TYPE public.${kind} AS (id uuid, length bigint, bytes bigint);
CREATE FUNCTION public.length(public.${kind}) RETURNS bigint LANGUAGE sql IMMUTABLE AS 'SELECT ($1).length';
CREATE FUNCTION public.octet_length(public.${kind}) RETURNS bigint LANGUAGE sql IMMUTABLE AS 'SELECT ($1).bytes';`

const INSTALL = `
CREATE SCHEMA furlong;
CREATE TABLE furlong.large_object (id uuid PRIMARY KEY, uses bigint NOT NULL);
CREATE TABLE furlong.chunk (
  id uuid REFERENCES furlong.large_object ON DELETE CASCADE, start bigint, data bytea NOT NULL, PRIMARY KEY (id, start));
${typeAndFunctions('blob')}
${typeAndFunctions('clob')}
CREATE TABLE furlong.loss (key uuid PRIMARY KEY DEFAULT gen_random_uuid(), id uuid NOT NULL, began timestamptz NOT NULL);
CREATE INDEX ON furlong.loss (began ASC);

CREATE FUNCTION furlong.content(wanted uuid, size bigint) RETURNS bytea LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE whole bytea := (SELECT coalesce(string_agg(data, '' ORDER BY start), '') FROM furlong.chunk WHERE id = wanted);
BEGIN
  IF length(whole) <> size THEN
    RAISE serialization_failure USING MESSAGE = 'a large object was deleted while it was being read';
  END IF;
  RETURN whole;
END $$;
CREATE FUNCTION furlong.bytes_of(public.blob) RETURNS bytea LANGUAGE sql STABLE
  AS 'SELECT furlong.content(($1).id, ($1).bytes)';
CREATE FUNCTION furlong.text_of(public.clob) RETURNS text LANGUAGE sql STABLE
  AS $$SELECT convert_from(furlong.content(($1).id, ($1).bytes), 'UTF8')$$;
CREATE CAST (public.blob AS bytea) WITH FUNCTION furlong.bytes_of(public.blob) AS IMPLICIT;
CREATE CAST (public.clob AS text) WITH FUNCTION furlong.text_of(public.clob) AS IMPLICIT;

CREATE VIEW furlong.lob_column AS
  SELECT attrelid AS relation, attname::text AS name
  FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
  WHERE atttypid IN ('public.blob'::regtype, 'public.clob'::regtype) AND NOT attisdropped AND relkind = 'r';

CREATE FUNCTION furlong.count_uses(ids uuid[], step bigint) RETURNS void LANGUAGE sql AS $$
  UPDATE furlong.large_object SET uses = uses + step * times
    FROM (SELECT id, count(*) AS times FROM unnest(ids) AS id GROUP BY id) AS used WHERE used.id = large_object.id;
  DELETE FROM furlong.large_object WHERE id = ANY (ids) AND uses <= 0 AND step < 0;
$$;

CREATE FUNCTION furlong.ids_in(owner oid) RETURNS uuid[] LANGUAGE plpgsql SET row_security = off AS $$
DECLARE column_name text; part uuid[]; ids uuid[] := '{}';
BEGIN
  FOR column_name IN SELECT name FROM furlong.lob_column WHERE relation = owner LOOP
    EXECUTE format('SELECT array_agg((%I).id) FROM ONLY %s', column_name, owner::regclass) INTO part;
    ids := ids || array_remove(part, NULL);
  END LOOP;
  RETURN ids;
END $$;

CREATE FUNCTION furlong.follow_row() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE column_name text; old_id uuid; new_id uuid; gained uuid[] := '{}'; lost uuid[] := '{}';
BEGIN
  FOR column_name IN SELECT name FROM furlong.lob_column WHERE relation = TG_RELID LOOP
    old_id := to_jsonb(OLD) -> column_name ->> 'id';
    new_id := to_jsonb(NEW) -> column_name ->> 'id';
    CONTINUE WHEN old_id IS NOT DISTINCT FROM new_id;
    IF new_id IS NOT NULL THEN gained := gained || new_id; END IF;
    IF old_id IS NOT NULL THEN lost := lost || old_id; END IF;
  END LOOP;
  IF TG_NAME = 'furlong_gain' THEN
    PERFORM furlong.count_uses(gained, 1);
    IF EXISTS (SELECT unnest(gained) EXCEPT SELECT id FROM furlong.large_object WHERE id = ANY (gained)) THEN
      RAISE serialization_failure USING MESSAGE = 'a large object was deleted as it was being stored';
    END IF;
  ELSIF TG_NAME = 'furlong_note' THEN
    INSERT INTO furlong.loss (id, began) SELECT unnest(lost), now();
  ELSE
    PERFORM furlong.count_uses(lost, -1);
  END IF;
  RETURN NULL;
END $$;

CREATE FUNCTION furlong.count_losses() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE lost uuid[];
BEGIN
  WITH counted AS (
    DELETE FROM furlong.loss WHERE key IN (SELECT key FROM furlong.loss WHERE began < now() FOR UPDATE SKIP LOCKED)
    RETURNING id)
  SELECT array_agg(id) INTO lost FROM counted;
  PERFORM furlong.count_uses(lost, -1);
  RETURN NULL;
END $$;

CREATE FUNCTION furlong.follow_truncate() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM furlong.count_uses(furlong.ids_in(TG_RELID), -1);
  RETURN NULL;
END $$;

CREATE FUNCTION furlong.watch_tables() RETURNS void LANGUAGE plpgsql AS $$
DECLARE owner oid; lobs oid[] := ARRAY['public.blob'::regtype, 'public.clob'::regtype];
BEGIN
  IF EXISTS (SELECT FROM pg_type WHERE typbasetype = ANY (lobs)) OR EXISTS (
      SELECT FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid JOIN pg_type ON pg_type.oid = atttypid
      WHERE NOT attisdropped AND (atttypid = ANY (lobs) AND relkind IN ('m', 'c') OR typelem = ANY (lobs) AND relkind <> 'v')) THEN
    RAISE feature_not_supported USING
      MESSAGE = 'a large object in a domain, an array, a composite type or a materialized view is not supported';
  END IF;
  FOR owner IN SELECT DISTINCT relation FROM furlong.lob_column
      WHERE NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = relation AND tgname = 'furlong_gain') LOOP
    EXECUTE format('CREATE TRIGGER furlong_gain AFTER INSERT OR UPDATE ON %1$s
        FOR EACH ROW EXECUTE FUNCTION furlong.follow_row();
      CREATE TRIGGER furlong_truncate BEFORE TRUNCATE ON %1$s EXECUTE FUNCTION furlong.follow_truncate()',
      owner::regclass);
    BEGIN
      EXECUTE format('CREATE CONSTRAINT TRIGGER furlong_lose AFTER UPDATE OR DELETE ON %s INITIALLY DEFERRED
        FOR EACH ROW EXECUTE FUNCTION furlong.follow_row()', owner::regclass);
    EXCEPTION WHEN feature_not_supported THEN
      EXECUTE format('CREATE TRIGGER furlong_note AFTER UPDATE OR DELETE ON %1$s
          FOR EACH ROW EXECUTE FUNCTION furlong.follow_row();
        CREATE TRIGGER furlong_count AFTER INSERT OR UPDATE OR DELETE ON %1$s EXECUTE FUNCTION furlong.count_losses()',
        owner::regclass);
    END;
    PERFORM furlong.count_uses(furlong.ids_in(owner), 1);
  END LOOP;
END $$;

CREATE FUNCTION furlong.discard(unused uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT FROM furlong.large_object WHERE id = unused AND uses = 0) THEN
    -- It may have gone into a table that another client made, and that has no triggers yet.
    PERFORM furlong.watch_tables();
    DELETE FROM furlong.large_object WHERE id = unused AND uses = 0;
  END IF;
END $$;

CREATE FUNCTION furlong.sweep() RETURNS void LANGUAGE plpgsql SET row_security = off AS $$
BEGIN
  EXECUTE 'DELETE FROM furlong.large_object AS lob WHERE true' || coalesce((
    SELECT string_agg(format(' AND NOT EXISTS (SELECT FROM %s AS t WHERE (t.%I).id = lob.id)', relation::regclass, name), '')
    FROM furlong.lob_column JOIN pg_class ON pg_class.oid = relation
    WHERE NOT pg_is_other_temp_schema(relnamespace)), '');
END $$`

const COUNT_COLUMNS = 'SELECT count(*) FROM furlong.lob_column'

/**
 * Runs a definition, having made the types if it names them. Afterwards it puts the triggers on new tables, and
 * deletes the chunks of columns that have gone. `begin` gives all that one transaction, if it comes to it.
 */
export function* withChunkTables<T>(text: string, link: Link, begin: () => Task<void>, define: () => Task<T>): Task<T> {
  const mayChangeColumns =
    /\b(table|into|drop|materialized)\b/i.test(text) && !/\b(concurrently|database|tablespace)\b/i.test(text)
  const namesType = /\b[bc]lob\b/i.test(text)
  if (link.connection.isFurlong || !(mayChangeColumns || namesType)) return yield* define()
  const isInstalled = (yield* link.rows("SELECT to_regclass('furlong.lob_column')"))[0]?.[0] !== null
  if (!isInstalled && !(namesType && (yield* lacksLobType(text, link)))) return yield* define()
  yield* begin()
  if (!isInstalled) yield* link.wait(link.connection.send(INSTALL))
  const [[before] = []] = yield* link.rows(COUNT_COLUMNS)
  const result = yield* define()
  const [[after] = []] = yield* link.rows(COUNT_COLUMNS)
  if (namesType || Number(after) > Number(before) || /\bmaterialized\b/i.test(text))
    yield* link.rows('SELECT furlong.watch_tables()')
  if (Number(after) < Number(before)) yield* link.rows('SELECT furlong.sweep()')
  return result
}

/** CockroachDB has a type of its own by that name, and the word may be only a column's. */
function* lacksLobType(text: string, link: Link): Task<boolean> {
  if (!/[\w"]\s+[bc]lob\b|::[bc]lob\b/i.test(text)) return false
  return (yield* link.rows("SELECT to_regtype('blob')"))[0]?.[0] === null
}

function partsOf(reference: string): { id: string; sizeBytes: number } {
  const [id = '', , sizeBytes] = reference.slice(1, -1).split(',')
  return { id, sizeBytes: Number(sizeBytes) }
}

export const chunkTables: LobTransport = {
  rewrite: (text) => text,

  *upload(_kind: LobKind, value: Lob, link: Link): Task<string> {
    const [[id = null] = []] = yield* link.rows(
      'INSERT INTO furlong.large_object VALUES (gen_random_uuid(), 0) RETURNING id',
    )
    let start = 0
    for (const bytes of piecesOf(link.session.data.store.lobs, value)) {
      yield* link.rows('INSERT INTO furlong.chunk VALUES ($1, $2, $3)', id, String(start), bytes)
      start += bytes.length
    }
    return `(${id},${value.length},${value.sizeBytes})`
  },

  download(kind: LobKind, reference: string, link: Link): Task<Lob> {
    const { id, sizeBytes } = partsOf(reference)
    let start = 0
    return assemble(kind, link, function* () {
      if (start >= sizeBytes) return undefined
      const query = "SELECT encode(data, 'hex') FROM furlong.chunk WHERE id = $1 AND start = $2"
      const [[hex] = []] = yield* link.rows(query, id, String(start))
      if (!hex) throw sqlError('serialization_failure', `the ${kind} was deleted while it was being read`)
      start += hex.length / 2
      return Buffer.from(hex, 'hex')
    })
  },

  *discard(_kind: LobKind, reference: string, link: Link): Task<void> {
    yield* link.rows('SELECT furlong.discard($1)', partsOf(reference).id)
  },
}
