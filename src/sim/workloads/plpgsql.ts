/** PL/pgSQL whose handlers undo parts of a statement, around a cursor, triggers and a check that waits for the commit. */
import type { Scenario } from '../scenario.ts'
import { range, refusal } from './outcome.ts'
import { ownedWorkload } from './owned.ts'

const ITEMS = 6
const MOST_STOCK = 20

interface Store {
  /** By item. */
  readonly stock: readonly number[]
  /** The sum of the changes that a trigger has logged. */
  readonly logged: number
  readonly refusals: number
}

const SCHEMA = `begin;
  create table stock (owner int, item int, count int check (count <= ${MOST_STOCK}), primary key (owner, item));
  create table movement (owner int, change int);
  create table refused (owner int, state text);
  create index on movement (owner);
  create index on refused (owner);

  create function log_movement() returns trigger language plpgsql as $$
  begin
    insert into movement values (new.owner, new.count - coalesce(old.count, 0));
    return new;
  end $$;
  create trigger logging before insert or update on stock for each row execute function log_movement();

  create function check_books() returns trigger language plpgsql as $$
  begin
    assert (select sum(count) from stock where owner = new.owner) = (select sum(change) from movement where owner = new.owner);
    return null;
  end $$;
  create constraint trigger books after insert or update on stock initially deferred for each row execute function check_books();

  create function deliver(who int, items int[], amount int, fails boolean) returns void language plpgsql as $$
  declare
    next record;
  begin
    for next in select unnest(items) as item loop
      begin
        begin
          insert into stock values (who, next.item, amount);
        exception when unique_violation then
          execute 'update stock set count = count + $1 where owner = $2 and item = $3' using amount, who, next.item;
        end;
      exception when check_violation then
        insert into refused values (who, sqlstate);
      end;
    end loop;
    if fails then raise 'no delivery for %', who; end if;
  end $$;
  commit`

const EMPTY: Store = { stock: range(ITEMS).map(() => 0), logged: 0, refusals: 0 }

export const plpgsql: Scenario = ownedWorkload<Store>({
  initial: EMPTY,
  create: (db) => db.exec(SCHEMA),

  async read(tx, owner): Promise<Store> {
    const { rows } = await tx.query<Store>(
      `select array(select coalesce(count, 0) from generate_series(0, ${ITEMS - 1}) n
          left join stock on owner = $1 and item = n order by n) as stock,
        (select coalesce(sum(change), 0)::int from movement where owner = $1) as logged,
        (select count(*)::int from refused where owner = $1) as refusals`,
      [owner],
    )
    return { ...EMPTY, ...rows[0] }
  },

  async change(tx, owner, store, dice): Promise<Store> {
    const items = range(1 + dice.below(4)).map(() => dice.below(ITEMS))
    const [amount, fails] = [1 + dice.below(MOST_STOCK), dice.chance(0.2)]
    const call = tx.query('select deliver($1, $2, $3, $4)', [owner, items, amount, fails])
    if (fails) return refusal(call, 'raise_exception').then(() => store)
    await call
    return items.reduce((before, item) => delivered(before, item, amount), store)
  },
})

function delivered({ stock, logged, refusals }: Store, item: number, amount: number): Store {
  const count = (stock[item] ?? 0) + amount
  if (count > MOST_STOCK) return { stock, logged, refusals: refusals + 1 }
  return { stock: stock.with(item, count), logged: logged + amount, refusals }
}
