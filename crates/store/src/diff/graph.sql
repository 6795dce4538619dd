-- The graph with the IRI $1, or the unnamed one for NULL, if the rights $2 cover it.
SELECT g.graph_id, g.part
FROM quadrille.graphs g
WHERE g.name = CASE WHEN $1::text IS NULL THEN 0 ELSE quadrille.iri_id($1) END
  AND quadrille.permits($2, g.name, g.iri)
