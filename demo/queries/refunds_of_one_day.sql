SELECT count(*) FROM orders JOIN refunds ON order_id = id WHERE placed = '2023-06-03' AND shipped = '2023-06-04' AND reason = 'damaged';
