-- Equality on columns of many values, where one decides the other.
SET default_statistics_target = 700; -- so that ANALYZE reads every row
CREATE TABLE issues AS
SELECT md5('project' || p)::uuid AS project, 'org' || p / 3 AS org, p AS number, u(i, 2) AS score
FROM generate_series(1, 90000) i, LATERAL (SELECT floor(u(i, 1) ^ 2 * 3000)::int) s (p);
CREATE INDEX ON issues (project);
ANALYZE issues;

-- How many of 40 look-ups are estimated well.  The organisation is "shift" away from the project's own.
CREATE FUNCTION good_lookups(shift int, more text = 'true') RETURNS bigint LANGUAGE sql AS $$
SELECT count(*) FILTER (WHERE abs(estimate - truth) <= 10 OR estimate BETWEEN truth / 2 AND truth * 2)
FROM generate_series(1, 2999, 75) p,
     format('project = %L AND org = %L AND %s', md5('project' || p), 'org' || p / 3 + shift, more) predicate,
     planned('issues', predicate) estimate, counted('issues', predicate) truth
$$;
CREATE VIEW outcome AS
SELECT good_lookups(0) >= 38 AS existing, good_lookups(1) >= 38 AS missing, good_lookups(0, 'score < 0.5') >= 36 AS with_range;

SELECT dctsel.analyze('issues', '{project,org,score}');
TABLE outcome;

-- A full scan counts the combinations anew, though its basis is fitted to the few rows that fit in memory.
SET maintenance_work_mem = '4MB';
SELECT dctsel.analyze('issues', '{project,org,score}', sample_rows => 0);
RESET maintenance_work_mem;
TABLE outcome;

-- Rows that move to another organisation are found there, and no longer in the old one.
UPDATE issues SET org = 'org' || number / 3 + 1 WHERE number % 75 = 1 AND number > 1500;
SELECT good_lookups(1) >= 38 AS moved, good_lookups(0) >= 38 AS left_behind;

DROP VIEW outcome;
DROP FUNCTION good_lookups;
DROP TABLE issues;

-- Any two of three columns nearly decide the third, though no one column does.
CREATE TABLE fares AS
SELECT n, 'stop' || floor(u(n, 1) ^ 2 * 150) AS start, 'stop' || floor(u(n, 2) ^ 2 * 150) AS goal, floor(u(n, 3) * 1500)::int AS price
FROM generate_series(0, 1999) n;
CREATE TABLE rides AS
SELECT start, goal, price, i AS day, u(i, 5) AS wait FROM generate_series(1, 200000) i JOIN fares ON n = floor(u(i, 4) ^ 2 * 2000);
ANALYZE rides;
SELECT dctsel.analyze('rides', '{start,goal,price,day,wait}', budget_kb => 32);
SELECT count(*) FILTER (WHERE estimate BETWEEN truth / 2 AND truth * 2) >= 48 AS whole_combinations
FROM fares, format('start = %L AND goal = %L AND price = %s', start, goal, price) predicate,
     planned('rides', predicate) estimate, counted('rides', predicate) truth
WHERE n % 40 = 0;
DROP TABLE fares, rides;
