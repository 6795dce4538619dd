-- For each prefix, the namespace that uploads of readable graphs most often gave it.
SELECT declared.key COLLATE "C", mode() WITHIN GROUP (ORDER BY declared.value COLLATE "C")
FROM (
    SELECT s.prefixes FROM quadrille.prefix_sets s, LATERAL (
        SELECT FROM quadrille.graphs g
        WHERE g.prefix_set = s.prefix_set AND quadrille.permits($1, g.name, g.iri) LIMIT 1) used
    ORDER BY s.prefix_set LIMIT 1000
) sets, jsonb_each_text(sets.prefixes) declared
GROUP BY 1 ORDER BY 1
