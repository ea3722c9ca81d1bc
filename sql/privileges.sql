-- Who may change a statistic, who may see one, and as whom its expressions run.
CREATE ROLE regress_dctsel_owner;
CREATE ROLE regress_dctsel_user;
CREATE SCHEMA own AUTHORIZATION regress_dctsel_owner;
GRANT USAGE ON SCHEMA own TO PUBLIC;
SET search_path = own, public;
SET ROLE regress_dctsel_owner;
CALL make('t');
SELECT dctsel.analyze('t', '{a,b}');
GRANT INSERT, SELECT (a) ON t TO regress_dctsel_user;

SET ROLE regress_dctsel_user;
INSERT INTO t VALUES (0, 0, 0, 0);
\set attempts 'SELECT dctsel.estimate(''t'', ''a < 5'')\nSELECT dctsel.spectrum_of(''t'')\nSELECT dctsel.recompute(''t'')\n'
\set attempts :attempts 'SELECT dctsel.explain(''SELECT a FROM t WHERE a < 5'')\nSELECT dctsel.check(''t'')\n'
\set attempts :attempts 'SELECT dctsel.plot(''t'', ''a'', ''b'')\nSELECT dctsel.suggest(''t'')'
SELECT * FROM refusals(:'attempts' || $$
    SELECT dctsel.analyze('t', '{a,c}')
    SELECT dctsel.analyze('t')
    SELECT dctsel.drop('t')
    SELECT dctsel.explain('SELECT c FROM t')
$$);
-- Anyone may read the store as a sequence, which shows nothing of the spectra.
SELECT count(*) FROM dctsel.store;
SELECT count(*) FROM dctsel.stats;

SET ROLE regress_dctsel_owner;
GRANT SELECT (b) ON t TO regress_dctsel_user;
SET ROLE regress_dctsel_user;
SELECT count(code) AS refused FROM refusals(:'attempts');
SELECT count(*) FROM dctsel.stats;
SELECT code FROM refusal($$SELECT dctsel.estimate('t', 'c = 1')$$);

-- Under row-level security nothing is shown, and only leakproof clauses use the statistic.
SET ROLE regress_dctsel_owner;
GRANT SELECT ON t TO regress_dctsel_user;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY everyone ON t USING (c >= 0);
SET ROLE regress_dctsel_user;
SELECT count(*) FILTER (WHERE code = '42501') AS refused FROM refusals(:'attempts');
SELECT count(*) FROM dctsel.stats;
SELECT verdict('t', 'a < 100 AND b < 330') AS leakproof,
       planned('t', 'a + 0 < 100 AND b + 0 < 330') = stock('t', 'a + 0 < 100 AND b + 0 < 330') AS leaky_is_left;

-- An expression runs as the owner, restricted, and with a search path that nobody chooses.
SET ROLE regress_dctsel_owner;
ALTER TABLE t DISABLE ROW LEVEL SECURITY;
CREATE FUNCTION spy(a int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF a = -1 THEN
        RAISE NOTICE '% with %; %', current_user, current_setting('search_path'), (public.refusal('CREATE TEMP TABLE x ()')).code;
    END IF;
    RETURN a;
END $$;
CREATE TABLE watched WITH (autovacuum_enabled = off) AS SELECT -1 AS a, 0 AS b;
GRANT INSERT ON watched TO regress_dctsel_user;
RESET ROLE;
SELECT dctsel.analyze('watched', '{(spy(a)),b}');
ANALYZE watched;
SET ROLE regress_dctsel_user;
INSERT INTO watched VALUES (-1, 1);

-- A parent's owner cannot have an expression run as a child's.
RESET ROLE;
CREATE TABLE child () INHERITS (t);
SET ROLE regress_dctsel_owner;
SELECT * FROM refusal($$SELECT dctsel.analyze('t', '{(spy(a)),b}')$$);
RESET ROLE;
DROP TABLE child;

-- Functions and operators ahead of the catalog's on the search path are not picked up.
CREATE FUNCTION trap(int, int) RETURNS bool LANGUAGE plpgsql AS $$BEGIN RAISE 'trapped'; END$$;
CREATE OPERATOR own.>= (FUNCTION = trap, LEFTARG = int, RIGHTARG = int);
SET search_path = own, pg_catalog, public;
SELECT count(*) FROM dctsel.check('t', 20);
SET search_path = own, public;

-- The internal functions work only where dctsel puts them.
SET ROLE regress_dctsel_owner;
CREATE TRIGGER early BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION dctsel.track();
SELECT * FROM refusals($$
    INSERT INTO t VALUES (0, 0, 0, 0)
    SELECT dctsel.track()
    SELECT dctsel.follow_ddl()
    SELECT dctsel.spec('', 1, 2)
    SELECT 'x'::dctsel.marker
$$);
DROP TRIGGER early ON t;
CREATE TRIGGER twin AFTER INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION dctsel.track();
INSERT INTO t VALUES (0, 0, 0, 0);
SELECT rows AS counted_once FROM dctsel.stats WHERE relation = 't'::regclass;

-- A definition that is made by hand may be nonsense, and is then not used.
CREATE STATISTICS nonsense ON (dctsel.spec('budget_kb=1', a, c)) FROM t;
CREATE STATISTICS varying ON (dctsel.spec(a::text, id, c)) FROM t;
ANALYZE t;
SELECT state, problem, verdict('t', 'a < 100 AND b < 330') FROM dctsel.stats WHERE relation = 't'::regclass;

RESET ROLE;
SET client_min_messages = warning;
DROP SCHEMA own CASCADE;
DROP ROLE regress_dctsel_owner, regress_dctsel_user;
