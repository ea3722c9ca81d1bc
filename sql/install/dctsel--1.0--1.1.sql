\echo Use "ALTER EXTENSION dctsel UPDATE" to load this file. \quit

-- explain() has more columns.  Users' views may depend on the old function, so that one stays.
ALTER FUNCTION dctsel.explain RENAME TO explain_1_0;
COMMENT ON FUNCTION dctsel.explain_1_0 IS 'internal: explain() for views that were made on version 1.0';

CREATE FUNCTION dctsel.explain(query text)
    RETURNS TABLE (
        relation regclass, alias text, statistics text[], claimed text[], unclaimed text[],
        reasons text[], stock_rows double precision, dctsel_rows double precision,
        early_stop text, rows_passed double precision, joins text[])
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_explain';
COMMENT ON FUNCTION dctsel.explain IS 'plans a query, and tells how its rows were estimated';

CREATE FUNCTION dctsel.suggest(time_limit interval DEFAULT '1 minute')
    RETURNS TABLE (
        relation regclass, columns text[], pairs text[], stock_error double precision,
        expected_error double precision, command text,
        statements text[], queryids bigint[], total_exec_time double precision)
    LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_suggest_for_workload';
COMMENT ON FUNCTION dctsel.suggest(interval) IS 'the statistics that would help the statements in pg_stat_statements';


-- The store.  dctsel keeps pages of its own in these sequences' files: see src/store/README.md.

CREATE SEQUENCE dctsel.store;
CREATE UNLOGGED SEQUENCE dctsel.unlogged_store;
COMMENT ON SEQUENCE dctsel.store IS 'internal: spectra and pending changes of permanent tables';
COMMENT ON SEQUENCE dctsel.unlogged_store IS 'internal: spectra and pending changes of other tables';

-- Anyone's script may read or set every sequence.  The values of these two mean nothing.
GRANT ALL ON SEQUENCE dctsel.store, dctsel.unlogged_store TO PUBLIC;

CREATE FUNCTION dctsel.import_old_store() RETURNS void
    LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_import_old_store';
SELECT dctsel.import_old_store();
DROP FUNCTION dctsel.import_old_store();

-- The server's own hint would be to add CASCADE, which ALTER EXTENSION does not take.
DO $$
DECLARE
    dependents text;
BEGIN
    DROP MATERIALIZED VIEW dctsel.spectra, dctsel.deltas;
EXCEPTION WHEN dependent_objects_still_exist THEN
    GET STACKED DIAGNOSTICS dependents = PG_EXCEPTION_DETAIL;
    RAISE dependent_objects_still_exist USING
        MESSAGE = 'cannot update dctsel while other objects depend on dctsel.spectra or dctsel.deltas',
        DETAIL = dependents,
        HINT = 'Version 1.1 has neither. Drop those objects, or base them on dctsel.stats and dctsel.spectrum_of().';
END $$;

-- The event triggers follow three more commands.  DROP EXTENSION is still left out, so that it works
-- when the library is missing.
DO $$
DECLARE
    moment text;
BEGIN
    FOREACH moment IN ARRAY ARRAY['start', 'end'] LOOP
        EXECUTE pg_catalog.format($ddl$
            DROP EVENT TRIGGER dctsel_ddl_%1$s;
            CREATE EVENT TRIGGER dctsel_ddl_%1$s ON ddl_command_%1$s WHEN TAG IN (
                'ALTER FOREIGN TABLE', 'ALTER MATERIALIZED VIEW', 'ALTER SEQUENCE', 'ALTER TABLE',
                'ALTER TYPE', 'CREATE FOREIGN TABLE', 'CREATE SCHEMA', 'CREATE STATISTICS',
                'CREATE TABLE', 'CREATE TRIGGER',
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
