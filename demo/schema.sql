-- zipcodes.csv.gz: postal codes of the United States from GeoNames (geonames.org, CC BY 4.0), as
-- published in the vega-datasets collection, cut down to three columns.
CREATE TABLE zipcodes (zip_code integer, latitude float8, longitude float8);
CREATE INDEX ON zipcodes (zip_code);
CREATE INDEX ON zipcodes (latitude, longitude);
