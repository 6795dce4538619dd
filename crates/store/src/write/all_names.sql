-- The graphs that the rights $1 cover, which are all if $2. An empty unnamed graph has nothing to
-- clear, and so needs no right.
SELECT ARRAY(
    SELECT name FROM quadrille.graphs
    WHERE (name <> 0 OR $3 AND triples > 0) AND ($2 OR quadrille.permits($1, name, iri)))
