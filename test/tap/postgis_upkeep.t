# Writes of every kind of shape, and PostGIS coming, changing and going.
use strict;
use warnings;

use Test::More;

use Spatial;
use Testing;

my $server = spatial_server;
my $NEAR = 'ST_DWithin(geom, ST_Point(30, 20, 4326), 2)';

sub planned_by { my ($session, $from) = @_; return ($session->sql("EXPLAIN SELECT * FROM $from") =~ /rows=(\d+)/)[0] }

# This connection outlasts all that happens to PostGIS.
my $old = $server->session;
$old->sql("SET client_min_messages = warning; SET search_path = public, \"G is\"; CREATE DOMAIN geometry AS bytea; CREATE TABLE fake (geom geometry)");
like $server->errors("SELECT dctsel.analyze('fake', '{geom}')"), qr/does not support/, 'a type of the same name is refused';
$old->sql("DROP TABLE fake; DROP DOMAIN geometry; CALL make('t'); SELECT dctsel.analyze('t', '{a,b}')");

$server->sql('CREATE SCHEMA "G is"; CREATE EXTENSION postgis SCHEMA "G is"; ALTER DATABASE postgres SET search_path = public, "G is"');
$old->sql(make_shops('shops', 10_000) . "SELECT dctsel.analyze('shops', '{geom,kind}', sample_rows => 0)");
is_near planned_by($old, "shops WHERE $NEAR"), 500, 'PostGIS is installed later, in a schema of its own';
is_near $server->sql(qq{SET search_path = ''; SELECT dctsel.estimate('public.shops', '"G is".ST_DWithin(geom, "G is".ST_Point(30, 20, 4326), 2)')}), 500,
  'which need not be on the path';
is $server->sql("SET search_path = ''; SELECT count(*) FROM dctsel.check('public.shops', 10)"), 9, 'nor for check()';

$old->sql('BEGIN; INSERT INTO shops SELECT i, 0, ST_Expand(ST_Point(100 + u(i, 1), 20, 4326), 5) FROM generate_series(1, 300) i');
is_near planned_by($old, 'shops WHERE geom && ST_MakeEnvelope(96.5, 17, 97, 18, 4326)'), 300, 'new polygons among points count at once, by their boxes';
$old->sql('ROLLBACK');

# Each shape is alone at a place of its own, in every number of dimensions.
$server->sql(<<'SQL');
CREATE TABLE samples AS
SELECT ST_Translate(shape, 100 * row_number() OVER (), 0) AS geom
FROM unnest(ARRAY['POINT(1 1)', 'LINESTRING(0 0, 2 2)', 'LINESTRING(0 0, 1 2, 2 0)', 'MULTIPOINT(1 1)', 'MULTIPOINT(EMPTY, 0 0, 2 2)',
                  'POLYGON((0 0, 2 0, 2 2, 0 2, 0 0), (1 1, 1.5 1, 1 1.5, 1 1))', 'TRIANGLE((0 0, 2 0, 2 2, 0 0))',
                  'MULTIPOLYGON(((0 0, 1 0, 1 1, 0 0)), ((1 1, 2 1, 2 2, 1 1)))', 'TIN(((0 0, 2 0, 2 2, 0 0)))',
                  'POLYHEDRALSURFACE(((0 0, 2 0, 2 2, 0 0)))', 'CIRCULARSTRING(0 1, 2 1, 0 1)',
                  'CURVEPOLYGON(CIRCULARSTRING(0 1, 2 1, 0 1))', 'COMPOUNDCURVE(CIRCULARSTRING(0 0, 1 1, 2 0), (2 0, 2 2))',
                  'GEOMETRYCOLLECTION(POLYGON EMPTY, GEOMETRYCOLLECTION(POINT(0 0)), LINESTRING(1 1, 2 2))']::geometry[]
            || ST_Buffer(ST_Point(1, 1), 1, 5000)) flat,
     unnest(ARRAY[flat, ST_Force3DZ(flat, 7), ST_Force3DM(flat, 8), ST_Force4D(flat, 7, 8)]) shape;
CREATE TABLE kinds (geom geometry);
SELECT dctsel.analyze('kinds', '{geom}');
SQL
is $server->sql(<<'SQL'), '', 'every kind of shape is found where it is';
BEGIN;
INSERT INTO kinds SELECT geom FROM samples;
INSERT INTO kinds SELECT postgis_dropbbox(geom) FROM samples WHERE NOT ST_HasArc(geom);
SELECT left(ST_AsText(geom), 40), e FROM samples, dctsel.estimate('kinds', format('geom && %L::geometry', ST_Expand(ST_Centroid(ST_Envelope(geom)), 0.01))) e
WHERE round(e) <> 2 - ST_HasArc(geom)::int;
ROLLBACK
SQL

# A binary cast lets any bytes pass for a shape: real values cut short, or with one byte changed.
is $server->errors(<<'SQL'), '', 'no value fails a write';
CREATE TYPE raw;
SET client_min_messages = warning;
CREATE FUNCTION raw_in(cstring) RETURNS raw LANGUAGE internal STRICT IMMUTABLE AS 'byteain';
CREATE FUNCTION raw_out(raw) RETURNS cstring LANGUAGE internal STRICT IMMUTABLE AS 'byteaout';
CREATE TYPE raw (INPUT = raw_in, OUTPUT = raw_out, LIKE = geometry);
CREATE CAST (geometry AS raw) WITHOUT FUNCTION;
CREATE CAST (raw AS geometry) WITHOUT FUNCTION;
CREATE TABLE damaged (geom geometry);
ALTER TABLE damaged ALTER geom SET STATISTICS 0;
SELECT dctsel.analyze('damaged', '{geom}', sample_rows => 0);
INSERT INTO damaged
SELECT changed::text::raw::geometry
FROM (SELECT substr(geom::raw::text::bytea, 1, 2100) AS bytes FROM samples OFFSET 0) s, generate_series(0, least(length(bytes) - 1, 70)) i,
     unnest(ARRAY[substr(bytes, 1, i), set_byte(bytes, i, 255), set_byte(bytes, i, 127), set_byte(bytes, i, get_byte(bytes, i) # 8)]) changed;
INSERT INTO damaged VALUES (NULL), ('POINT EMPTY'), ('GEOMETRYCOLLECTION EMPTY'), (ST_Point('NaN', 1)), (ST_Point('-Infinity', 1)),
                           ('LINESTRING(-1e308 -1e308, 1e308 1e308)');
SELECT dctsel.estimate('damaged', 'ST_DWithin(geom, ST_Point(1, 1), 500)');
SELECT dctsel.analyze('damaged', '{geom}', sample_rows => 0);
SELECT dctsel.estimate('damaged', 'ST_DWithin(geom, ST_Point(1, 1), 500)');
DELETE FROM damaged WHERE length(geom::raw::text) % 3 = 0;
SQL
is_exact $server, 'damaged', 'and none is lost';

$server->sql(<<'SQL');
UPDATE shops SET geom = ST_Translate(geom, -3, -2) WHERE kind = 11;
DELETE FROM shops WHERE kind = 10 AND id % 40 = 10;
SQL
is_exact $server, 'shops', 'updates and deletions are followed';
is_near planned_by($old, "shops WHERE $NEAR"), 750, 'and estimated';

my $version = $server->sql("SELECT extversion FROM pg_extension WHERE extname = 'postgis'");
$server->sql("ALTER EXTENSION postgis UPDATE TO '${version}next'; ALTER SCHEMA \"G is\" RENAME TO gis; ALTER DATABASE postgres SET search_path = public, gis");
$old->sql('SET search_path = public, gis; INSERT INTO shops SELECT * FROM shops WHERE kind = 10');
is_near planned_by($old, "shops WHERE $NEAR"), 1000, 'PostGIS is updated and moved';

$server->sql('DROP TABLE damaged; DROP TYPE raw CASCADE; CREATE DATABASE restored');
$server->run('pg_dump', '-f', "$server->{dir}/dump.sql");
my $restored = $server->in('restored');
$restored->run(qw(psql -Xq -v ON_ERROR_STOP=1 -f), "$server->{dir}/dump.sql");
$restored->sql('ANALYZE shops; ALTER DATABASE restored SET search_path = public, gis');
becomes_true $restored, 'shops', 'a dump is restored';
is_near $restored->rows("shops WHERE $NEAR"), 1000, 'with its estimates';

$old->sql('ALTER TABLE shops ALTER geom TYPE geography');
becomes_true $server, 'shops', 'a column becomes a geography';
is_near planned_by($old, "shops WHERE ST_DWithin(geom, 'POINT(30 20)', 200000)"), 1000, 'and is measured in metres';

$old->sql(<<'SQL');
CREATE DOMAIN site AS geometry(Point, 4326);
CREATE TABLE parted (kind int, geom site) PARTITION BY RANGE (kind);
CREATE TABLE low (geom site, kind int);
ALTER TABLE parted ATTACH PARTITION low FOR VALUES FROM (0) TO (11);
CREATE TABLE high PARTITION OF parted DEFAULT;
INSERT INTO parted SELECT kind, geom::geometry FROM shops;
SELECT dctsel.analyze('parted', '{geom,kind}'), dctsel.analyze('shops', '{(ST_Centroid(geom::geometry))}')
SQL
is_near planned_by($old, "parted WHERE $NEAR"), 1000, 'partitions, and a domain';
is_near planned_by($old, 'shops WHERE ST_DWithin(ST_Centroid(geom::geometry), ST_Point(30, 20, 4326), 2)'), 1000, 'an expression';

$old->sql('DROP EXTENSION postgis CASCADE; INSERT INTO shops VALUES (1, 1); INSERT INTO parted VALUES (1)');
is $server->sql('SELECT relation FROM dctsel.stats'), 't', 'PostGIS is dropped, and the statistics on its columns with it';
is_near planned_by($old, "t WHERE $FILTER"), 2000, 'the others go on';

$server->sql('CREATE EXTENSION postgis');
$old->sql(make_shops('again', 10_000) . "SELECT dctsel.analyze('again', '{geom}')");
is_near planned_by($old, "again WHERE $NEAR"), 500, 'and it comes back';
is_quiet $server;
done_testing;
