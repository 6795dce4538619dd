SELECT graph_id, iri FROM quadrille.graphs WHERE graph_id = ANY ($1) AND iri IS NOT NULL
