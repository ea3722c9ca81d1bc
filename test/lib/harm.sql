-- Tables as applications have them, and a harness that sends queries as applications do.

-- The rows numbered from "first" to "last" of a table that has "total" at its build.
CREATE FUNCTION orders(first int, last int, total int, shape text)
RETURNS TABLE (id int, token uuid, tenant int, customer int, region text, status text, created timestamptz, shipped timestamptz,
               amount numeric, items int, deleted timestamptz, channel int, note text) LANGUAGE sql AS $$
SELECT i, md5(i::text)::uuid, tenant,
       CASE shape WHEN 'independent' THEN floor(random() * 5000) ELSE tenant * 40 + floor(random() ^ 2 * 40) END,
       'region ' || CASE shape WHEN 'independent' THEN floor(random() * 25) ELSE tenant % 25 END,
       CASE WHEN open THEN (ARRAY['new', 'paid', 'held'])[1 + floor(random() ^ 2 * 3)] WHEN random() < 0.04 THEN 'void' ELSE 'done' END,
       at, CASE WHEN NOT open THEN at + random() ^ 2 * interval '9 days' END,
       round((CASE shape WHEN 'independent' THEN 9 ELSE items END * exp(3 * random()))::numeric, 2), items,
       CASE WHEN random() < CASE shape WHEN 'independent' THEN 0.1 ELSE 0.3 * (1 - age) END THEN at + interval '30 days' END,
       floor(random() * 4), repeat('x', 30)
FROM generate_series(first, last) i,
     LATERAL (SELECT i::float8 / greatest(total, 1) AS age, 1 + floor(random() ^ 3 * 20 + 0 * i)::int AS items) a,
     LATERAL (SELECT timestamptz '2024-01-01 00:00+00' + age * interval '700 days' AS at,
                     random() < CASE WHEN shape = 'independent' THEN 0.03 WHEN age > 0.97 THEN 0.8 ELSE 0.001 END AS open,
                     (CASE shape WHEN 'skewed' THEN floor(2000 ^ (random() ^ 2))
                                 WHEN 'periodic' THEN i % 250
                                 WHEN 'arriving' THEN floor(greatest(age - random() * 0.1, 0) * 1000)
                                 ELSE floor(random() * 1000) END)::int AS tenant OFFSET 0) b
$$;

-- Each filter has parameters, whose values are expressions of a row "r" and of another row "s".
CREATE TABLE filters (filter text, types text[], arguments text[]);
INSERT INTO filters VALUES
('id = $1', '{int}', '{r.id}'),
('token = $1 AND tenant = $2', '{uuid,int}', '{r.token,r.tenant}'),
('tenant = $1', '{int}', '{r.tenant}'),
('customer = $1', '{int}', '{r.customer}'),
('tenant = $1 AND customer = $2', '{int,int}', '{r.tenant,r.customer}'),
('tenant = $1 AND customer = $2', '{int,int}', '{r.tenant,s.customer}'),
('tenant = $1 AND region = $2 AND deleted IS NULL', '{int,text}', '{r.tenant,r.region}'),
('tenant = $1 AND status = $2 AND channel = $3', '{int,text,int}', '{r.tenant,r.status,r.channel}'),
('tenant = ANY ($1) AND status <> ''done''', '{int[]}', '{"ARRAY[r.tenant, s.tenant]"}'),
('status = ''new'' AND created > $1', '{timestamptz}', '{r.created}'),
('id > $1 AND shipped IS NULL', '{int}', '{"r.top - floor(r.top * random() ^ 4 / 20)"}'),
('created >= $1 AND created < $2 AND tenant = $3', '{timestamptz,timestamptz,int}',
 '{r.created,"r.created + random() ^ 3 * interval ''200 days''",r.tenant}'),
('created <= $1 AND shipped > $1', '{timestamptz}', '{r.created}'),
('amount BETWEEN $1 AND $2 AND items >= $3', '{numeric,numeric,int}', '{r.amount,"r.amount * (1 + random() ^ 2)",s.items}'),
('(customer = $1 OR id = $2) AND deleted IS NULL', '{int,int}', '{r.customer,s.id}'),
('region LIKE $1 AND created::date = $2', '{text,date}', '{"r.region || ''%''",r.created::date}');

-- How a filter is sent.  A form that is not "estimated" has no row count to judge.
CREATE TABLE forms (form text, query text, sent_as text, estimated bool);
INSERT INTO forms VALUES
('plain', 'SELECT * FROM t WHERE %s', 'text', true),
('prepared', 'SELECT * FROM t WHERE %s', 'prepared', true),
('in a function', 'SELECT max(note) FROM t WHERE %s', 'function', false),
('inner side of a join', 'SELECT t.* FROM (SELECT id AS pick FROM picks) p JOIN t ON t.tenant = p.pick WHERE %s', 'text', true),
('join of filtered tables', 'SELECT t.*, plan FROM t JOIN (SELECT id AS key, plan FROM tenants) n ON n.key = t.tenant WHERE plan > 0 AND %s', 'text', true),
('with LIMIT', 'SELECT * FROM t WHERE %s ORDER BY created DESC LIMIT 20', 'text', false);

CREATE TABLE trials (n serial PRIMARY KEY, form text, statement text, run int, query text, arguments text, sent_as text, types text, truth float8);
CREATE TABLE outcomes (n int, mode text, estimate float8, pages float8, shape text, PRIMARY KEY (n, mode));

-- Of the tables and their indexes, in this transaction so far.
CREATE FUNCTION pages_fetched(relations oid[]) RETURNS float8 LANGUAGE sql AS $$
SELECT sum(pg_stat_get_xact_blocks_fetched(r)) FROM unnest(relations) r
$$;

-- Draws "runs" sets of values for each filter from table t, and makes a trial of each in each form.
CREATE PROCEDURE draw_trials(runs int) LANGUAGE plpgsql AS $$
DECLARE
    f record;
    given text[];
    filled text;
BEGIN
    TRUNCATE trials, outcomes;
    CREATE TEMP TABLE centres ON COMMIT DROP AS
    SELECT row_number() OVER () - 1 AS place, *, (SELECT coalesce(max(id), 0) FROM t) AS top
    FROM ((SELECT * FROM t WHERE random() < 5000.0 / greatest((SELECT max(id) FROM t), 1) ORDER BY random() LIMIT 1000)
          UNION ALL SELECT * FROM orders(1, 10, 10, 'even')) s;
    FOR f IN SELECT row_number() OVER () AS number, * FROM filters LOOP
        FOR run IN 1 .. runs LOOP
            EXECUTE format('SELECT ARRAY[%s] FROM centres r, centres s WHERE r.place = $1 AND s.place = $2',
                           (SELECT string_agg(format('quote_literal((%s)::%s) || ''::%2$s''', a, t), ', ') FROM unnest(f.arguments, f.types) u (a, t)))
            INTO given USING floor(random() * (SELECT count(*) FROM centres)), floor(random() * (SELECT count(*) FROM centres));
            filled := f.filter;
            FOR i IN 1 .. cardinality(given) LOOP
                filled := replace(filled, '$' || i, given[i]);
            END LOOP;
            INSERT INTO trials (form, statement, run, query, arguments, sent_as, types)
            SELECT form, 'statement' || f.number, run, format(query, CASE sent_as WHEN 'text' THEN filled ELSE f.filter END),
                   array_to_string(given, ', '), sent_as, array_to_string(f.types, ', ')
            FROM forms;
        END LOOP;
    END LOOP;
END $$;

-- Plans every trial, or runs it and counts its pages too.  Needs a new connection each time.
CREATE PROCEDURE run_trials(this_mode text, runs_them bool) LANGUAGE plpgsql AS $$
DECLARE
    relations oid[] := (SELECT array_agg(oid) FROM pg_class WHERE relname ~ '^t\d?(_|$)');
    trial record;
    statement text;
    plan jsonb;
    plan_shape text;
    fetched float8;
BEGIN
    FOR trial IN SELECT trials.*, estimated FROM trials JOIN forms USING (form) WHERE estimated OR runs_them ORDER BY n LOOP
        IF trial.run = 1 AND trial.sent_as = 'prepared' THEN
            EXECUTE format('PREPARE %s (%s) AS %s', trial.statement, trial.types, trial.query);
        ELSIF trial.run = 1 AND trial.sent_as = 'function' THEN
            EXECUTE format('CREATE FUNCTION pg_temp.%s (%s) RETURNS text LANGUAGE plpgsql AS %L',
                           trial.statement, trial.types, format('BEGIN RETURN (%s); END', trial.query));
        END IF;
        statement := CASE trial.sent_as WHEN 'prepared' THEN format('EXECUTE %s (%s)', trial.statement, trial.arguments)
                                        WHEN 'function' THEN format('SELECT pg_temp.%s (%s)', trial.statement, trial.arguments)
                                        ELSE trial.query END;

        -- A plan that has been run already would read the same pages again.
        plan_shape := NULL;
        IF runs_them AND trial.sent_as = 'text' THEN
            EXECUTE 'EXPLAIN (COSTS off, FORMAT JSON) ' || statement INTO plan_shape;
        END IF;
        SELECT pages INTO fetched FROM outcomes WHERE n = trial.n AND shape = plan_shape;
        IF FOUND OR NOT runs_them THEN
            EXECUTE 'EXPLAIN (FORMAT JSON) ' || statement INTO plan;
        ELSE
            -- EXPLAIN would count the catalog pages that planning within a function reads.
            fetched := pages_fetched(relations);
            EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, TIMING off, FORMAT JSON) ' || statement INTO plan;
            fetched := CASE trial.sent_as WHEN 'function' THEN pages_fetched(relations) - fetched
                       ELSE (plan #> '{0,Plan,Shared Hit Blocks}')::float8 + (plan #> '{0,Plan,Shared Read Blocks}')::float8 END;
            UPDATE trials SET truth = (plan #> '{0,Plan,Actual Rows}')::float8 WHERE n = trial.n AND trial.estimated;
        END IF;
        INSERT INTO outcomes VALUES (trial.n, this_mode, (plan #> '{0,Plan,Plan Rows}')::float8, fetched, plan_shape);
    END LOOP;
END $$;

CREATE FUNCTION q_error(estimate float8, truth float8) RETURNS float8 STRICT
RETURN greatest(greatest(estimate, 1) / greatest(truth, 1), greatest(truth, 1) / greatest(estimate, 1));

-- An estimate is worse than another if it is twice as wrong, and off by over 10 rows.
CREATE FUNCTION is_worse(estimate float8, other float8, truth float8) RETURNS bool
RETURN q_error(estimate, truth) > 2 * q_error(other, truth) AND abs(estimate - truth) > 10;

CREATE TABLE results (n serial, family text, form text, query text, truth float8, stock float8, dctsel float8, native float8, beside_native float8,
                      stock_pages float8, dctsel_pages float8);

CREATE PROCEDURE keep_results(family text) LANGUAGE sql AS $$
INSERT INTO results (family, form, query, truth, stock, dctsel, native, beside_native, stock_pages, dctsel_pages)
SELECT family, form, query || CASE WHEN sent_as <> 'text' THEN format(' with %s, run %s', arguments, run) ELSE '' END, truth,
       max(estimate) FILTER (WHERE mode = 'stock'), max(estimate) FILTER (WHERE mode = 'dctsel'),
       max(estimate) FILTER (WHERE mode = 'native'), max(estimate) FILTER (WHERE mode = 'both'),
       max(pages) FILTER (WHERE mode = 'stock'), max(pages) FILTER (WHERE mode = 'dctsel')
FROM trials JOIN outcomes USING (n) GROUP BY n, form, query, sent_as, arguments, run, truth ORDER BY n
$$;
