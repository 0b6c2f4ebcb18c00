-- B-trees with every size of integer and record, the planner, windows, dates, JSON and text.

PRAGMA page_size = 1024;
PRAGMA auto_vacuum = FULL;
CREATE TABLE item(id INTEGER PRIMARY KEY, kind INT, amount INT, name TEXT, padding BLOB);
CREATE INDEX by_kind ON item(kind, amount);
CREATE INDEX by_name ON item(name COLLATE NOCASE);

WITH RECURSIVE random(i, x) AS (
  SELECT 1, x FROM seed UNION ALL SELECT i + 1, x * 48271 % 2147483647 FROM random WHERE i < 2500)
INSERT INTO item
SELECT i * i * i, x % 101, (x - 1073741823 << 31) >> x % 62, printf('%x%c-%,d', x, char(200 + x % 900), i),
       zeroblob(CASE WHEN x % 50 = 0 THEN x % 3000 ELSE x % 9 END)
FROM random;
ANALYZE;

SELECT kind, count(*), min(amount), max(name), sum(amount % 1000003), sum(length(padding))
FROM item GROUP BY kind HAVING kind % 9 = 0;
SELECT count(*), sum(a.amount % 97 * b.kind) FROM item a JOIN item b
ON b.kind = a.kind AND b.amount BETWEEN a.amount AND a.amount + 2 WHERE a.id % 3 = 1;
SELECT sum(place * kind), sum(near) FROM (
  SELECT kind, rank() OVER w AS place, sum(id % 7) OVER (w ROWS 3 PRECEDING) AS near
  FROM item WINDOW w AS (PARTITION BY kind ORDER BY amount, id));
SELECT count(*) FROM item WHERE name LIKE '%A_1%' OR name GLOB '[0-4]*[^5]' OR kind IN (3, 5, 8);
SELECT datetime(id * 7, 'unixepoch', kind || ' months', 'weekday 2'), strftime('%j %W', id, 'unixepoch'),
       hex(name), substr(name, kind % 9 - 4, kind % 5), unicode(substr(name, 8)), round(amount / 7.0, 3),
       json_extract(jsonb_object('a', json_array(amount, name)), '$.a[#-1]'), CAST(name AS INT)
FROM item WHERE id % 101 = 1;

WITH edge(n) AS (VALUES (0), (1), (-1), (63), (-64), (2147483648), (3037000500),
                        (9223372036854775807), (-9223372036854775807 - 1))
SELECT a.n + b.n, a.n - b.n, a.n * b.n, a.n / b.n, a.n % b.n, a.n << b.n, a.n >> b.n, a.n < b.n + 0.5
FROM edge a, edge b;

BEGIN;
UPDATE item SET amount = ~amount, name = upper(name) || kind WHERE kind % 3 = 0;
SAVEPOINT half;
DELETE FROM item WHERE id % 2 = 0;
ROLLBACK TO half;
DELETE FROM item WHERE id % 5 = 1;
COMMIT;
VACUUM;
SELECT count(*), sum(amount % 65537), count(DISTINCT substr(name, 1, 3)) FROM item;
PRAGMA page_count;
PRAGMA integrity_check;
