CREATE TABLE IF NOT EXISTS totals (item STRING, amount BIGINT, day STRING)
PARTITIONED BY (day);

-- With PARTITION, the other days stay.
INSERT OVERWRITE totals PARTITION (day = '${day}')
SELECT item, sum(amount)
FROM orders
WHERE day = '${day}'
GROUP BY item;

SELECT day, item, amount FROM totals ORDER BY day, item;
