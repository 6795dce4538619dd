-- Up to $3 virtual graphs with term ids above $2, declared in graphs that the rights $1 cover.
WITH RECURSIVE declared (name) AS (
    VALUES ($2::bigint)
    UNION ALL
    SELECT later.virtual_graph FROM declared, LATERAL (
        SELECT m.virtual_graph FROM quadrille.virtual_members m
        WHERE m.virtual_graph > declared.name AND m.virtual_graph < 1::bigint << 59
          AND quadrille.permits_id($1, m.source)
        ORDER BY m.virtual_graph LIMIT 1) later
)
SELECT name, (SELECT t.lexical FROM quadrille.terms t WHERE t.id = name)
FROM (SELECT name FROM declared OFFSET 1 LIMIT $3) page
