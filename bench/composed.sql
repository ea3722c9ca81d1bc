-- What the harm benchmark's composed queries need beside the tables of test/lib/harm.sql.

-- Parents of t.  Unless "covered", the statistics have only a part of their keys.
CREATE PROCEDURE add_parents(covered bool) LANGUAGE plpgsql AS $$
BEGIN
    CREATE TABLE customers AS SELECT tenant, customer AS id, min(created) AS first, max(created) AS last FROM t GROUP BY 1, 2 ORDER BY 3;
    CREATE TABLE accounts AS SELECT i AS id, 'account ' || i AS name FROM generate_series(0, 2000) i;
    ALTER TABLE customers ADD PRIMARY KEY (tenant, id);
    ALTER TABLE accounts ADD PRIMARY KEY (id), ADD UNIQUE (name);
    ALTER TABLE t ADD FOREIGN KEY (tenant, customer) REFERENCES customers, ADD FOREIGN KEY (tenant) REFERENCES accounts;
    ANALYZE customers, accounts;
    IF covered THEN
        PERFORM dctsel.analyze('customers', '{tenant,id,first,last}'), dctsel.analyze('accounts', '{id}');
    ELSE
        PERFORM dctsel.analyze('customers', '{tenant,first,last}');
    END IF;
END $$;

-- Values to fill queries with, each as a literal with its type.  Half come from the newest rows, as users' do.
CREATE FUNCTION literal(value anyelement) RETURNS text LANGUAGE sql AS $$ SELECT format('%L::%s', value, pg_typeof(value)) $$;
CREATE FUNCTION sampled() RETURNS SETOF json LANGUAGE plpgsql AS $$
DECLARE
    top int := (SELECT coalesce(max(id), 0) FROM t);
BEGIN
    RETURN QUERY
    SELECT json_build_object(
        'id', literal(id), 'tenant', literal(tenant), 'customer', literal(customer), 'region', literal(region), 'channel', literal(channel),
        'created', literal(created), 'later', literal(created + random() ^ 3 * interval '200 days'),
        'recent', literal(timestamptz '2025-12-01 00:00+00' - random() ^ 2 * interval '100 days'),
        'amount', literal(amount), 'more', literal(round((amount * (1 + random() ^ 2))::numeric, 2)), 'items', literal(items),
        'digits', literal(left(token::text, 2 + (random() * 2)::int)), 'account', literal('account ' || floor(random() * 1000)),
        'tenants', literal(ARRAY(SELECT tenant + 3 * i FROM generate_series(0, 9) i)),
        'customers', literal(ARRAY(SELECT customer + 2 * i FROM generate_series(0, (10 * 30 ^ random())::int) i)))
    FROM (SELECT t.* FROM (SELECT ceil(top * (1 - random() * CASE i % 2 WHEN 0 THEN 1 ELSE 0.05 END))::int AS id FROM generate_series(1, 400) i) drawn
                          JOIN t USING (id)
          UNION ALL SELECT * FROM orders(1, 10, 10, 'even')) r;
END $$;

-- The least of some planning times, in ms, the expected rows, and what tells the plan from others.
CREATE FUNCTION planning(statement text, OUT ms float8, OUT estimate float8, OUT shape text) LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    FOR i IN 1 .. 4 LOOP
        EXECUTE 'EXPLAIN (SUMMARY, FORMAT JSON) ' || statement INTO plan;
        ms := least(ms, (plan -> 0 ->> 'Planning Time')::float8);
    END LOOP;
    estimate := plan -> 0 -> 'Plan' ->> 'Plan Rows';
    EXECUTE 'EXPLAIN (COSTS off, FORMAT JSON) ' || statement INTO shape;
    shape := md5(shape);
END $$;

-- A statement that is cancelled counts with the time that it had taken, and has no rows.
CREATE FUNCTION running(statement text, OUT ms float8, OUT truth float8) LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, TIMING off, FORMAT JSON) ' || statement INTO plan;
    ms := plan -> 0 ->> 'Execution Time';
    truth := plan -> 0 -> 'Plan' ->> 'Actual Rows';
EXCEPTION WHEN query_canceled THEN
    ms := 1000 * extract(epoch FROM clock_timestamp() - statement_timestamp());
END $$;
