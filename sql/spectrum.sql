-- The type dctsel.spectrum.
CALL make('t');
SELECT dctsel.analyze('t', '{a,b}'), dctsel.analyze('t', '{a,c}', method => 'classic', coefficients => 100);
CREATE TABLE s AS SELECT method, dctsel.spectrum_of(relation, columns) AS s FROM dctsel.stats ORDER BY 1;

SELECT method, dctsel.spectrum_send(s::text::dctsel.spectrum) = dctsel.spectrum_send(s) AS text_round_trip,
       left(s::text, 10) AS magic_and_version,
       round(dctsel.integrate(s, '{NULL,NULL}', '{NULL,NULL}')) AS whole,
       near(dctsel.integrate(s, '{100,NULL}', '{299,Infinity}'), 4000) AS part,
       round(dctsel.integrate_unit(s, '{0,0}', '{1,1}')) AS unit_cube,
       round(dctsel.integrate(s + s, '{NULL,NULL}', '{NULL,NULL}')) AS doubled,
       (SELECT max(abs(coefficient)) FROM dctsel.coefficients(s - s)) AS cancelled
FROM s;
SELECT sum(coefficient) AS rows_in_blocks FROM s, dctsel.coefficients(s) WHERE method = 'blocks' AND frequencies = '{0,0}';
SELECT near(dctsel.sum_buckets(s, '{0.1,0.2}', '{0.6,0.9}'), dctsel.integrate_unit(s, '{0.1,0.2}', '{0.6,0.9}'))
FROM s WHERE method = 'classic';

SELECT * FROM refusals($$
    SELECT ''::dctsel.spectrum
    SELECT 'xyz'::dctsel.spectrum
    SELECT '4443545302000000000000'::dctsel.spectrum
    SELECT left(s::text, -2)::dctsel.spectrum FROM s
    SELECT overlay(s::text PLACING 'ffffff' FROM 101)::dctsel.spectrum FROM s
    SELECT repeat('00', 9000000)::dctsel.spectrum
    SELECT a.s + b.s FROM s a, s b WHERE a.method < b.method
    SELECT dctsel.integrate(s, '{1}', '{2}') FROM s
    SELECT dctsel.integrate(s, '{1,NaN}', '{2,3}') FROM s
    SELECT dctsel.sum_buckets(s, '{0,0}', '{1,1}') FROM s
$$);
DROP TABLE t, s;
