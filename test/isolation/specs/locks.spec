# dctsel's commands take their locks in an order that deadlocks nobody, and keep none on the store.

setup
{
    CREATE TABLE t AS SELECT i AS a, i AS b, i AS c FROM generate_series(1, 1000) i;
    CREATE TABLE apart AS TABLE t;
    SELECT dctsel.analyze('t', ARRAY['a', 'b']), dctsel.analyze('apart', ARRAY['a', 'b']);
}

teardown { DROP TABLE t, apart; }

session user
setup { BEGIN; }
step write { INSERT INTO t VALUES (1, 1); }
step lock { LOCK t; }
step analyze { ANALYZE t; }
step truncate { TRUNCATE t; }
step commit { COMMIT; }

session owner
setup { SET client_min_messages = error; }
step define { SELECT dctsel.analyze('t', ARRAY['a', 'c']); }
step drop { SELECT dctsel.drop('t'); }
step drop_natively { DROP STATISTICS t_dctsel; }
step lock_store { BEGIN; ALTER SEQUENCE dctsel.store OWNER TO CURRENT_USER; }
step unlock_store { ROLLBACK; }
step write_apart { INSERT INTO apart VALUES (1, 1); }
step look { SELECT relation, rows FROM dctsel.stats; }

permutation write define analyze truncate commit
permutation write drop analyze truncate commit
permutation lock drop_natively truncate commit
permutation write_apart analyze write lock_store truncate write analyze commit unlock_store look
