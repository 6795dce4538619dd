-- The places, from 1, of the graphs that the rights $1 do not cover.
SELECT graph.place
FROM unnest($2::text[], $3::boolean[]) WITH ORDINALITY AS graph (iri, unnamed, place)
WHERE NOT quadrille.permits($1, CASE WHEN graph.unnamed THEN 0 ELSE quadrille.iri_id(graph.iri) END, graph.iri)
ORDER BY graph.place
