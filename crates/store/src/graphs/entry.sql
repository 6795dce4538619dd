-- What a listing shows of the row `g`.
g.graph_id,
coalesce(g.iri, (SELECT '_:' || t.lexical FROM quadrille.terms t WHERE t.id = g.name)),
g.triples,
to_char(g.modified AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
g.version
