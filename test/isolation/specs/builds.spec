# Writers and builds do not wait for each other, and every write counts exactly once.

setup
{
    CREATE TABLE t AS SELECT i AS id, i % 50 AS a, i % 50 + i % 3 AS b FROM generate_series(1, 5000) i;
    SELECT dctsel.analyze('t', ARRAY['a', 'b'], method => 'classic', sample_rows => 0, coefficients => 50);
}

teardown { DROP TABLE t; }

session writer
step write { BEGIN; INSERT INTO t VALUES (0, 1, 2), (0, 3, 4); DELETE FROM t WHERE id = 7; }
step commit { COMMIT; }
step abort { ROLLBACK; }

session other
step write_too { UPDATE t SET a = 9 WHERE id BETWEEN 10 AND 14; }

session builder
step start { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM t; }
step build { SELECT dctsel.analyze('t'); }
step redefine { SELECT dctsel.analyze('t', ARRAY['a', 'b'], method => 'classic', sample_rows => 0, coefficients => 70); }
step finish { COMMIT; }
step undo { ROLLBACK; }
step exact
{
    SELECT max(abs(coefficient)) < 1e-6 AS exact, (SELECT rows FROM dctsel.stats)
    FROM dctsel.coefficients(dctsel.spectrum_of('t') - dctsel.recompute('t'));
}

permutation write write_too build commit exact
permutation write build abort exact
permutation start write_too build write commit finish exact
permutation start write_too build write commit undo exact
permutation write start redefine write_too finish commit exact
