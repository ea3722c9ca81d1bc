\echo Use "CREATE EXTENSION dctsel" to load this file. \quit

-- Whoever owns the schema could replace what is in it.
DO $$
BEGIN
    IF NOT (SELECT r.rolsuper
            FROM pg_catalog.pg_namespace n JOIN pg_catalog.pg_roles r ON r.oid = n.nspowner
            WHERE n.nspname = 'dctsel')
       OR EXISTS (SELECT FROM pg_catalog.pg_depend d
                  WHERE d.refclassid = 'pg_catalog.pg_namespace'::pg_catalog.regclass
                    AND d.refobjid = 'dctsel'::pg_catalog.regnamespace::pg_catalog.oid
                    AND d.classid IN ('pg_catalog.pg_proc'::pg_catalog.regclass,
                                      'pg_catalog.pg_operator'::pg_catalog.regclass))
    THEN
        RAISE 'schema "dctsel" exists and is not safe to install into'
            USING ERRCODE = 'duplicate_schema',
                  HINT = 'It must belong to a superuser and hold no functions. Rename or drop it.';
    END IF;
END $$;

GRANT USAGE ON SCHEMA dctsel TO PUBLIC;
COMMENT ON SCHEMA dctsel IS 'row estimates for correlated columns';


-- The type

CREATE TYPE dctsel.spectrum;
CREATE FUNCTION dctsel.spectrum_in(cstring) RETURNS dctsel.spectrum
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_spectrum_in';
CREATE FUNCTION dctsel.spectrum_out(dctsel.spectrum) RETURNS cstring
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_spectrum_out';
CREATE FUNCTION dctsel.spectrum_recv(internal) RETURNS dctsel.spectrum
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_spectrum_recv';
CREATE FUNCTION dctsel.spectrum_send(dctsel.spectrum) RETURNS bytea
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_spectrum_send';
CREATE TYPE dctsel.spectrum (
    INPUT = dctsel.spectrum_in, OUTPUT = dctsel.spectrum_out,
    RECEIVE = dctsel.spectrum_recv, SEND = dctsel.spectrum_send, STORAGE = external);
COMMENT ON TYPE dctsel.spectrum IS 'the compressed joint distribution of some columns';
COMMENT ON FUNCTION dctsel.spectrum_in IS 'reads and validates a spectrum in hexadecimal';
COMMENT ON FUNCTION dctsel.spectrum_out IS 'writes a spectrum in hexadecimal';
COMMENT ON FUNCTION dctsel.spectrum_recv IS 'reads and validates a spectrum''s bytes';
COMMENT ON FUNCTION dctsel.spectrum_send IS 'a spectrum''s bytes';

CREATE FUNCTION dctsel.spectrum_add(dctsel.spectrum, dctsel.spectrum) RETURNS dctsel.spectrum
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_spectrum_add';
CREATE FUNCTION dctsel.spectrum_subtract(dctsel.spectrum, dctsel.spectrum) RETURNS dctsel.spectrum
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_spectrum_subtract';

-- An operator is only found in a schema on the search path, and this one always is.
CREATE OPERATOR pg_catalog.+ (
    FUNCTION = dctsel.spectrum_add, LEFTARG = dctsel.spectrum, RIGHTARG = dctsel.spectrum);
CREATE OPERATOR pg_catalog.- (
    FUNCTION = dctsel.spectrum_subtract, LEFTARG = dctsel.spectrum, RIGHTARG = dctsel.spectrum);
COMMENT ON FUNCTION dctsel.spectrum_add IS 'the sum of two spectra with the same basis';
COMMENT ON FUNCTION dctsel.spectrum_subtract IS 'the difference of two spectra with the same basis';
COMMENT ON OPERATOR pg_catalog.+ (dctsel.spectrum, dctsel.spectrum) IS 'adds spectra';
COMMENT ON OPERATOR pg_catalog.- (dctsel.spectrum, dctsel.spectrum) IS 'subtracts spectra';

CREATE FUNCTION dctsel.coefficients(spectrum dctsel.spectrum)
    RETURNS TABLE (block integer, kind text, frequencies integer[], coefficient double precision)
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_coefficients';
COMMENT ON FUNCTION dctsel.coefficients IS 'lists a spectrum''s coefficients';

CREATE FUNCTION dctsel.integrate(
    spectrum dctsel.spectrum, lo double precision[], hi double precision[])
    RETURNS double precision
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_integrate';
COMMENT ON FUNCTION dctsel.integrate IS 'the rows in a box of column values';

CREATE FUNCTION dctsel.integrate_unit(
    spectrum dctsel.spectrum, lo double precision[], hi double precision[])
    RETURNS double precision
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_integrate_unit';
COMMENT ON FUNCTION dctsel.integrate_unit IS 'the rows in a box of the unit cube';

CREATE FUNCTION dctsel.sum_buckets(
    spectrum dctsel.spectrum, lo double precision[], hi double precision[])
    RETURNS double precision
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dctsel_sum_buckets';
COMMENT ON FUNCTION dctsel.sum_buckets IS
    'the rows in a box of the unit cube, by inverting a classic spectrum';


-- The store.  These are materialized views because those are never published or dumped: rows that
-- are keyed by OID must not reach another cluster.

CREATE MATERIALIZED VIEW dctsel.spectra USING heap
    WITH (vacuum_truncate = false, toast.vacuum_truncate = false) AS
SELECT 0::oid AS relid, 0 AS signature, NULL::timestamptz AS built, NULL::timestamptz AS folded,
       0 AS build_ms, 0::float8 AS density, false AS stale, NULL::dctsel.spectrum AS spectrum
WHERE false;
CREATE INDEX spectra_key ON dctsel.spectra (relid, signature);
COMMENT ON MATERIALIZED VIEW dctsel.spectra IS 'internal: each statistic''s spectrum';
COMMENT ON INDEX dctsel.spectra_key IS 'internal: finds a statistic''s spectrum';

CREATE MATERIALIZED VIEW dctsel.deltas USING heap
    WITH (vacuum_truncate = false, toast.vacuum_truncate = false, toast_tuple_target = 8160) AS
SELECT 0::oid AS relid, 0 AS signature, NULL::bytea AS delta
WHERE false;
ALTER MATERIALIZED VIEW dctsel.deltas ALTER delta SET STORAGE external, ALTER delta SET STATISTICS 0;
CREATE INDEX deltas_key ON dctsel.deltas (relid, signature);
COMMENT ON MATERIALIZED VIEW dctsel.deltas IS 'internal: writes that wait to be folded into spectra';
COMMENT ON INDEX dctsel.deltas_key IS 'internal: finds a statistic''s deltas';

-- Default privileges must not open them to anyone.
DO $$
DECLARE
    grantee text;
BEGIN
    FOR grantee IN
        SELECT DISTINCT CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
        FROM pg_catalog.pg_class c, pg_catalog.aclexplode(c.relacl) a
        WHERE c.oid = 'dctsel.spectra'::regclass::oid AND a.grantee <> c.relowner
    LOOP
        EXECUTE 'REVOKE ALL ON dctsel.spectra, dctsel.deltas FROM ' || grantee;
    END LOOP;
END $$;


-- Definitions, and what keeps them current

CREATE TYPE dctsel.marker;
CREATE FUNCTION dctsel.marker_in(cstring) RETURNS dctsel.marker
    LANGUAGE c IMMUTABLE STRICT AS 'MODULE_PATHNAME', 'dctsel_refuse';
CREATE FUNCTION dctsel.marker_out(dctsel.marker) RETURNS cstring
    LANGUAGE c IMMUTABLE STRICT AS 'MODULE_PATHNAME', 'dctsel_refuse';
CREATE FUNCTION dctsel.marker_analyze(internal) RETURNS boolean
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_marker_analyze';
CREATE TYPE dctsel.marker (
    INPUT = dctsel.marker_in, OUTPUT = dctsel.marker_out, ANALYZE = dctsel.marker_analyze,
    LIKE = boolean);
CREATE FUNCTION dctsel.spec_support(internal) RETURNS internal
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_spec_support';
CREATE FUNCTION dctsel.spec(options text, VARIADIC columns "any") RETURNS dctsel.marker
    LANGUAGE c STABLE SUPPORT dctsel.spec_support AS 'MODULE_PATHNAME', 'dctsel_refuse';
CREATE FUNCTION dctsel.track() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_track';
CREATE FUNCTION dctsel.follow_ddl() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_follow_ddl';
COMMENT ON TYPE dctsel.marker IS 'internal: makes ANALYZE call dctsel';
COMMENT ON FUNCTION dctsel.marker_in IS 'internal: refuses, as a marker has no value';
COMMENT ON FUNCTION dctsel.marker_out IS 'internal: refuses, as a marker has no value';
COMMENT ON FUNCTION dctsel.marker_analyze IS 'internal: builds statistics during ANALYZE';
COMMENT ON FUNCTION dctsel.spec_support IS 'internal: makes the planner load dctsel';
COMMENT ON FUNCTION dctsel.spec IS 'internal: the expression that defines a statistic';
COMMENT ON FUNCTION dctsel.track IS 'internal: records a table''s writes';
COMMENT ON FUNCTION dctsel.follow_ddl IS 'internal: keeps statistics in step with their tables';

-- DROP EXTENSION is left out, so that it works when the library is missing.
DO $$
DECLARE
    moment text;
BEGIN
    FOREACH moment IN ARRAY ARRAY['start', 'end'] LOOP
        EXECUTE pg_catalog.format($ddl$
            CREATE EVENT TRIGGER dctsel_ddl_%1$s ON ddl_command_%1$s WHEN TAG IN (
                'ALTER FOREIGN TABLE', 'ALTER MATERIALIZED VIEW', 'ALTER TABLE', 'ALTER TYPE',
                'CREATE FOREIGN TABLE', 'CREATE SCHEMA', 'CREATE TABLE',
                'DROP COLLATION', 'DROP DOMAIN', 'DROP FOREIGN TABLE', 'DROP FUNCTION',
                'DROP MATERIALIZED VIEW', 'DROP OPERATOR', 'DROP OWNED', 'DROP ROUTINE',
                'DROP SCHEMA', 'DROP SERVER', 'DROP STATISTICS', 'DROP TABLE', 'DROP TRIGGER',
                'DROP TYPE', 'DROP VIEW', 'REFRESH MATERIALIZED VIEW')
            EXECUTE FUNCTION dctsel.follow_ddl();
            ALTER EVENT TRIGGER dctsel_ddl_%1$s ENABLE ALWAYS;
            COMMENT ON EVENT TRIGGER dctsel_ddl_%1$s IS 'keeps dctsel in step with tables'
            $ddl$, moment);
    END LOOP;
END $$;


-- The interface

CREATE FUNCTION dctsel.analyze(
    relation regclass,
    columns text[],
    budget_kb integer DEFAULT NULL,
    sample_rows bigint DEFAULT NULL,
    method text DEFAULT NULL,
    zone text DEFAULT NULL,
    coefficients integer DEFAULT NULL,
    partitions integer DEFAULT NULL,
    candidates integer DEFAULT NULL,
    incremental boolean DEFAULT NULL,
    pairs text[] DEFAULT NULL,
    build boolean DEFAULT true)
    RETURNS void LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_define';
COMMENT ON FUNCTION dctsel.analyze IS 'defines or redefines a statistic, and builds it';

CREATE FUNCTION dctsel.analyze(relation regclass) RETURNS void
    LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_rebuild';
COMMENT ON FUNCTION dctsel.analyze(regclass) IS 'rebuilds all of a table''s statistics';

CREATE FUNCTION dctsel.drop(relation regclass, columns text[] DEFAULT NULL) RETURNS void
    LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_drop';
COMMENT ON FUNCTION dctsel.drop IS 'drops one of a table''s statistics, or all';

CREATE FUNCTION dctsel.estimate(relation regclass, predicate text) RETURNS double precision
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_estimate';
COMMENT ON FUNCTION dctsel.estimate IS 'the rows that a predicate is expected to select';

CREATE FUNCTION dctsel.spectrum_of(relation regclass, columns text[] DEFAULT NULL)
    RETURNS dctsel.spectrum LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_spectrum_of';
COMMENT ON FUNCTION dctsel.spectrum_of IS 'a statistic''s spectrum, pending changes included';

CREATE FUNCTION dctsel.recompute(relation regclass, columns text[] DEFAULT NULL)
    RETURNS dctsel.spectrum LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_recompute';
COMMENT ON FUNCTION dctsel.recompute IS 'sums every row anew on a statistic''s basis; stores nothing';

CREATE FUNCTION dctsel.list_stats()
    RETURNS TABLE (
        relation regclass, columns text[], method text, size_bytes integer, state text,
        rows bigint, incremental boolean, pending_changes bigint, drift double precision,
        last_build timestamptz, last_fold timestamptz, pairs text[], options text, problem text)
    LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_list_stats';
COMMENT ON FUNCTION dctsel.list_stats IS 'internal: the rows of dctsel.stats';

CREATE VIEW dctsel.stats AS SELECT * FROM dctsel.list_stats();
GRANT SELECT ON dctsel.stats TO PUBLIC;
COMMENT ON VIEW dctsel.stats IS 'the statistics that the current user may see';


-- Tools

CREATE FUNCTION dctsel.explain(query text)
    RETURNS TABLE (
        relation regclass, alias text, statistics text[], claimed text[], unclaimed text[],
        reasons text[], stock_rows double precision, dctsel_rows double precision)
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_explain';
COMMENT ON FUNCTION dctsel.explain IS 'plans a query, and tells how each table''s rows were estimated';

CREATE FUNCTION dctsel.check(relation regclass, queries integer DEFAULT 500)
    RETURNS TABLE (
        columns text[], measure text, stock double precision, dctsel double precision,
        predicate text, true_rows double precision)
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_check';
COMMENT ON FUNCTION dctsel.check IS 'measures the q-error of PostgreSQL and of dctsel on a table';

CREATE FUNCTION dctsel.suggest(relation regclass)
    RETURNS TABLE (
        relation regclass, columns text[], pairs text[], stock_error double precision,
        expected_error double precision, command text)
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_suggest_for_table';
COMMENT ON FUNCTION dctsel.suggest IS 'the groups of a table''s columns that are worth a statistic';

CREATE FUNCTION dctsel.suggest(query text)
    RETURNS TABLE (
        relation regclass, columns text[], pairs text[], stock_error double precision,
        expected_error double precision, command text)
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_suggest_for_query';
COMMENT ON FUNCTION dctsel.suggest(text) IS 'the statistics that would help a query''s filters';

CREATE FUNCTION dctsel.plot(relation regclass, x text, y text, format text DEFAULT 'text')
    RETURNS SETOF text LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_plot';
COMMENT ON FUNCTION dctsel.plot IS 'draws the modelled density of two columns, as text or SVG';
