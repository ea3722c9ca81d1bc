\echo Use "ALTER EXTENSION dctsel UPDATE" to load this file. \quit

CREATE OR REPLACE FUNCTION dctsel.plot(relation regclass, x text, y text DEFAULT '', format text DEFAULT 'text')
    RETURNS SETOF text LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dctsel_plot';
COMMENT ON FUNCTION dctsel.plot IS 'draws the modelled density of two columns, or the map of one, as text or SVG';
