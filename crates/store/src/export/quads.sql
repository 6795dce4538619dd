-- The quads of a set, a graph at a time, with the text of their terms. The set is that of the kind
-- $1 and the subject $2, within the rights $3. Each partition adds a partition.sql.
WITH chosen AS (
    SELECT (e.graph).graph_id, (e.graph).name, (e.graph).part,
           -- Sorting a graph that fills much of its partition costs more than walking an index.
           (e.graph).triples > 100000 AND (e.graph).triples * 4 >= (
               SELECT coalesce(max(s.quads), 0) FROM quadrille.partition_statistics s
               WHERE s.part = (e.graph).part) AS large
    FROM (SELECT quadrille.iri_id($2) AS name OFFSET 0) subject,
         quadrille.set_entries($1, $2, subject.name, $3) e
    WHERE e.visible AND (e.graph).triples > 0
    OFFSET 0
)
SELECT q.s, s.lexical, p.lexical, q.o, o.lexical, o.qualifier, q.name, g.lexical
FROM (SELECT {columns} FROM chosen g, LATERAL ({partitions}) q {order} OFFSET 0) q
LEFT JOIN LATERAL (SELECT lexical FROM quadrille.terms WHERE id = q.s OFFSET 0) s ON true
LEFT JOIN LATERAL (SELECT lexical FROM quadrille.terms WHERE id = q.p OFFSET 0) p ON true
LEFT JOIN LATERAL (SELECT lexical, coalesce(language, datatype) AS qualifier FROM quadrille.terms
                   WHERE id = q.o AND q.o < 1::bigint << 62 OFFSET 0) o ON true
LEFT JOIN LATERAL (SELECT lexical FROM quadrille.terms WHERE id = q.name AND q.name <> 0 OFFSET 0) g ON true
