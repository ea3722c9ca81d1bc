# Transactions on unrelated tables do not conflict through dctsel's store, which each of them
# reads when it plans and writes when it commits.

setup
{
    CREATE TABLE x AS SELECT i AS a, i AS b FROM generate_series(1, 100) i;
    CREATE TABLE y AS TABLE x;
    SELECT dctsel.analyze('x', ARRAY['a', 'b']), dctsel.analyze('y', ARRAY['a', 'b']);
}

teardown { DROP TABLE x, y; }

session first
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step plan_y { SELECT dctsel.estimate('y', 'a <= 10 AND b <= 100') > 0 AS planned; }
step write_x { INSERT INTO x VALUES (1, 1); }
step commit_x { COMMIT; }

session second
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step plan_x { SELECT dctsel.estimate('x', 'a <= 10 AND b <= 100') > 0 AS planned; }
step write_y { INSERT INTO y VALUES (1, 1); }
step commit_y { COMMIT; }

permutation plan_y plan_x write_x write_y commit_x commit_y
