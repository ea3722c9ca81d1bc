SELECT * FROM orders WHERE state = 'open' ORDER BY id LIMIT 10;
