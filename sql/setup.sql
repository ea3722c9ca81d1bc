-- What the other tests share.  They print verdicts, and figures only when one is wrong.
CREATE EXTENSION dctsel;

-- Uniform on [0, 1), and the same on every machine.
CREATE FUNCTION u(i bigint, salt int) RETURNS float8 IMMUTABLE
RETURN (hashint8extended(i, salt) & 2147483647) / 2147483648.0::float8;

CREATE FUNCTION plan_of(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    RETURN plan -> 0 -> 'Plan';
END $$;

CREATE FUNCTION planned(rel text, predicate text) RETURNS float8 SET max_parallel_workers_per_gather = 0
RETURN (plan_of(format('SELECT * FROM %s WHERE %s', rel, predicate)) -> 'Plan Rows')::float8;

CREATE FUNCTION stock(rel text, predicate text) RETURNS float8 SET dctsel.enabled = off
RETURN planned(rel, predicate);

CREATE FUNCTION counted(rel text, predicate text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    n float8;
BEGIN
    EXECUTE format('SELECT count(*) FROM %s WHERE %s', rel, predicate) INTO n;
    RETURN n;
END $$;

CREATE FUNCTION near(estimate float8, truth float8) RETURNS text
RETURN CASE WHEN abs(estimate - truth) <= 10 OR estimate BETWEEN truth / 1.3 AND truth * 1.3 THEN 'ok'
            ELSE format('%s for %s', estimate, truth) END;

CREATE FUNCTION verdict(rel text, predicate text) RETURNS text
RETURN near(planned(rel, predicate), counted(rel, predicate));

-- Those of some predicates, one on each line, that are misestimated or not wholly claimed.
CREATE FUNCTION wrong(rel text, predicates text, exactly bool = false)
RETURNS TABLE (predicate text, verdict text, reasons text[]) LANGUAGE sql AS $$
SELECT p, format('%s for %s', estimate, truth), reasons
FROM string_to_table(predicates, E'\n') line, trim(line) p,
     LATERAL (SELECT dctsel.estimate(rel, p), counted(rel, p),
                     (SELECT max(e.reasons) FROM dctsel.explain(format('SELECT FROM %s WHERE %s', rel, p)) e)
              WHERE p <> '') s (estimate, truth, reasons)
WHERE cardinality(reasons) > 0 OR CASE WHEN exactly THEN round(estimate) <> truth ELSE near(estimate, truth) <> 'ok' END
$$;

-- The error that a command raises.
CREATE FUNCTION refusal(command text, OUT code text, OUT message text, OUT has_hint bool) LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE command;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS code = RETURNED_SQLSTATE, message = MESSAGE_TEXT, hint = PG_EXCEPTION_HINT;
    has_hint := hint <> '';
END $$;

CREATE FUNCTION refusals(commands text) RETURNS TABLE (code text, message text, has_hint bool) LANGUAGE sql AS $$
SELECT r.* FROM string_to_table(commands, E'\n') line, refusal(line) r WHERE trim(line) <> ''
$$;

-- Makes a table whose b follows its a, and whose c is independent of both.
CREATE PROCEDURE make(name text, rows int = 20000, kind text = '') LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE %s TABLE %s (id int, a int, b int, c int) WITH (autovacuum_enabled = off)', kind, name);
    EXECUTE format('INSERT INTO %s SELECT * FROM made(1, %s)', name, rows);
    EXECUTE 'ANALYZE ' || name;
END $$;

CREATE FUNCTION made(first int, last int) RETURNS TABLE (id int, a int, b int, c int) LANGUAGE sql AS $$
SELECT i, i % 1000, 3 * (i % 1000) + floor(u(i, 1) * 30), floor(u(i, 2) * 100) FROM generate_series(first, last) i
$$;

-- Triggers that are left on tables that no longer have a statistic.
CREATE VIEW orphans AS
SELECT tgrelid AS relid FROM pg_trigger
WHERE tgfoid = 'dctsel.track'::regproc AND tgrelid NOT IN (SELECT stxrelid FROM pg_statistic_ext);

-- Waits until the background worker has built a table's statistics.  The limit only ends a failed test.
CREATE PROCEDURE await_worker(rel regclass) LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 1 .. 1200 LOOP
        EXIT WHEN NOT EXISTS (SELECT FROM dctsel.stats WHERE relation = rel AND state <> 'current');
        COMMIT;
        PERFORM pg_sleep(0.05);
    END LOOP;
END $$;
