# Defining the first statistic waits for the writers that are under way, and for no longer than
# lock_timeout.  One that follows no writes does not wait at all.

setup { CREATE TABLE t AS SELECT i AS a, i AS b FROM generate_series(1, 1000) i; }
teardown { DROP TABLE t; }

session writer
step write { BEGIN; INSERT INTO t VALUES (1, 1); }
step commit { COMMIT; }

session owner
setup { RESET lock_timeout; }
step impatient { SET lock_timeout = '10ms'; }
step define { SELECT dctsel.analyze('t', ARRAY['a', 'b']); }
step define_untracked { SELECT dctsel.analyze('t', ARRAY['a', 'b'], incremental => false); }
step look { SELECT state, rows FROM dctsel.stats; }

permutation write define commit look
permutation write impatient define(*) look commit
permutation write define_untracked commit look
