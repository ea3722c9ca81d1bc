\echo Use "ALTER EXTENSION dctsel UPDATE" to load this file. \quit

CREATE OR REPLACE FUNCTION dctsel.plot(relation regclass, x text, y text DEFAULT '', format text DEFAULT 'text')
    RETURNS SETOF text LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_plot';
COMMENT ON FUNCTION dctsel.plot IS 'draws the modelled density of two columns, or the map of one, as text or SVG';

-- Tuning.  A SET clause or SECURITY DEFINER would keep these from committing.

CREATE PROCEDURE dctsel.tune() LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_tune';
COMMENT ON PROCEDURE dctsel.tune IS 'covers the columns that the workload searches by';

CREATE PROCEDURE dctsel.untune() LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_untune';
COMMENT ON PROCEDURE dctsel.untune IS 'drops the statistics that dctsel.tune() has made';

COMMENT ON FUNCTION dctsel.suggest(interval) IS 'the statistics that dctsel.tune() would define or drop';
CREATE FUNCTION dctsel.repair() RETURNS void
    LANGUAGE c AS 'MODULE_PATHNAME', 'dctsel_repair';
COMMENT ON FUNCTION dctsel.repair IS 'moves the statistics to new files, which mends, scrubs and shrinks the store';
-- explain() tells of groups.  A view that was made on the old one keeps its columns.
ALTER FUNCTION dctsel.explain RENAME TO explain_1_1;
COMMENT ON FUNCTION dctsel.explain_1_1 IS 'internal: explain() for views that were made on version 1.1';

CREATE FUNCTION dctsel.explain(query text)
    RETURNS TABLE (
        relation regclass, alias text, statistics text[], claimed text[], unclaimed text[],
        reasons text[], stock_rows double precision, dctsel_rows double precision,
        early_stop text, rows_passed double precision, joins text[], groups text[])
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_explain';
COMMENT ON FUNCTION dctsel.explain IS 'plans a query, and tells how its rows were estimated';
