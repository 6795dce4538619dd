-- The smallest partitions, as many as bring the number down to $1. Failing that, one whose rows, at
-- 68 bytes each, fill less than a quarter of it.
WITH own AS MATERIALIZED (
    SELECT part, quads, pg_relation_size(to_regclass(quadrille.partition_table(part))) AS bytes
    FROM quadrille.partitions LEFT JOIN quadrille.partition_statistics USING (part)
    WHERE state = 'live' AND part <> 0
)
SELECT CASE
    WHEN count(*) >= $1::bigint THEN (array_agg(part ORDER BY bytes, part))[:count(*) - $1 + 2]
    ELSE ARRAY(SELECT part FROM own WHERE bytes > 65536 + 4 * 68 * quads LIMIT 1)
END
FROM own
