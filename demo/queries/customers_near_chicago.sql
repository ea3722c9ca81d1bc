SELECT max(name) FROM zipcodes JOIN customers USING (zip_code) WHERE point(longitude, latitude) <-> point(-87.6, 41.9) < 0.2;
