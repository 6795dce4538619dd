-- What an export needs before its first quad: whether the set ($1, $2) has a member within the
-- rights $3, the partitions to read, and the prefixes that its first graphs were uploaded with.
WITH sample AS (
    SELECT (e.graph).part, (e.graph).prefix_set
    FROM (SELECT quadrille.iri_id($2) AS name OFFSET 0) subject,
         quadrille.set_entries($1, $2, subject.name, $3) e
    WHERE e.visible LIMIT 200
), declared AS (
    SELECT entry.key COLLATE "C", mode() WITHIN GROUP (ORDER BY entry.value COLLATE "C") AS value
    FROM quadrille.prefix_sets s, jsonb_each_text(s.prefixes) entry
    WHERE s.prefix_set = ANY (ARRAY(SELECT prefix_set FROM sample))
    GROUP BY 1
)
SELECT EXISTS (SELECT FROM sample),
       ARRAY(SELECT part FROM quadrille.partitions
             WHERE state = 'live' AND (part IN (SELECT part FROM sample) OR (SELECT count(*) FROM sample) = 200)
             UNION SELECT 0 ORDER BY 1),
       ARRAY(SELECT key FROM declared ORDER BY key),
       ARRAY(SELECT value FROM declared ORDER BY key)
