-- Reports on the Chinook sample database, for `npm run compare`. Each one orders its rows completely.

-- Revenue by country.
select billing_country, count(*) as invoices, sum(total), avg(total), min(total), max(total)
from invoice group by billing_country order by sum(total) desc, billing_country;

-- Best customers, with the employee who looks after each.
select c.first_name || ' ' || c.last_name as customer, e.last_name as representative, sum(i.total) as spent
from customer c join invoice i using (customer_id) join employee e on e.employee_id = c.support_rep_id
group by c.customer_id, e.last_name order by spent desc, customer limit 15;

-- Best-selling artists.
select ar.name, count(distinct al.album_id) as albums, sum(l.quantity) as sold, sum(l.unit_price * l.quantity) as revenue
from artist ar
join album al on al.artist_id = ar.artist_id
join track t on t.album_id = al.album_id
join invoice_line l on l.track_id = t.track_id
group by ar.name having sum(l.quantity) >= 10 order by revenue desc, ar.name;

-- The catalogue by genre and medium.
select g.name as genre, m.name as medium, count(*), round(avg(t.milliseconds) / 60000, 2) as minutes, sum(t.bytes)
from track t join genre g using (genre_id) join media_type m using (media_type_id) group by 1, 2 order by 1, 2;

-- Artists without an album.
select ar.artist_id, ar.name from artist ar left join album al using (artist_id) where al.album_id is null order by 2, 1;

-- Tracks that never sold, by genre.
select g.name, count(*) as unsold, count(t.composer) as with_composer
from genre g join track t on t.genre_id = g.genre_id
where not exists (select 1 from invoice_line l where l.track_id = t.track_id)
group by g.name order by unsold desc, g.name;

-- Monthly revenue, its running total and its change.
select date_trunc('month', invoice_date) as month, sum(total) as revenue,
  sum(sum(total)) over months as to_date, sum(total) - lag(sum(total)) over months as change
from invoice group by 1 window months as (order by date_trunc('month', invoice_date)) order by 1;

-- Each employee's sales by year, including those who sold nothing.
select e.last_name, extract(year from i.invoice_date) as year, coalesce(sum(i.total), 0) as sales,
  count(*) filter (where i.total > 10) as large_invoices
from employee e left join customer c on c.support_rep_id = e.employee_id left join invoice i using (customer_id)
group by 1, 2 order by 1, 2;

-- The chain of command.
with recursive chain (employee_id, path, depth) as (
  select employee_id, last_name::text, 0 from employee where reports_to is null
  union all
  select e.employee_id, path || ' > ' || e.last_name, depth + 1 from employee e join chain on e.reports_to = chain.employee_id
)
select path, depth, age(hire_date, birth_date) as age_when_hired from chain join employee using (employee_id) order by path;

-- Playlists, empty ones too.
select p.playlist_id, p.name, count(t.track_id) as tracks, count(distinct t.genre_id) as genres,
  sum(t.milliseconds) * interval '1 millisecond' as duration
from playlist p left join playlist_track pt using (playlist_id) left join track t using (track_id)
group by p.playlist_id order by p.playlist_id;

-- The favourite genres of each country.
select country, string_agg(genre, ', ' order by genre) as genres, max(sold) as sold
from (
  select c.country, g.name as genre, count(*) as sold, rank() over (partition by c.country order by count(*) desc) as place
  from customer c join invoice using (customer_id) join invoice_line using (invoice_id)
  join track using (track_id) join genre g using (genre_id)
  group by c.country, g.name
) ranked
where place = 1 group by country order by country;

-- Tracks more than twice as long as is usual on their album.
select al.title, t.name, t.milliseconds from track t join album al using (album_id)
where t.milliseconds > 2 * (select avg(milliseconds) from track other where other.album_id = t.album_id)
order by t.milliseconds desc, t.track_id;

-- Each customer's latest invoice, checked against its lines.
select distinct on (customer_id) customer_id, invoice_date::date, total,
  total = (select sum(unit_price * quantity) from invoice_line l where l.invoice_id = i.invoice_id) as adds_up
from invoice i order by customer_id, invoice_date desc, invoice_id;

-- Cities with customers, employees or both.
select city, customers, employees
from (select city, count(*) as customers from customer group by city) c
full join (select city, count(*) as employees from employee group by city) e using (city)
order by city;

-- Customers who bought jazz but no metal.
select email from customer where customer_id in (
  select customer_id from invoice join invoice_line using (invoice_id) join track using (track_id)
  where genre_id = (select genre_id from genre where name = 'Jazz')
  except
  select customer_id from invoice join invoice_line using (invoice_id) join track using (track_id)
  where genre_id in (select genre_id from genre where name like '%Metal%')
) order by email;
