-- Up to $2 graphs that blank nodes name, with ids above $1.
FROM (
    SELECT * FROM (SELECT * FROM quadrille.graphs WHERE left(iri, 200) IS NULL OFFSET 0) blank
    WHERE graph_id > $1 ORDER BY graph_id LIMIT $2
) g
ORDER BY g.graph_id
