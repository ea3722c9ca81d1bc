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
