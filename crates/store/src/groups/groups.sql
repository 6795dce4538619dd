SELECT iri, member_pattern, comment FROM quadrille.groups
WHERE left(iri, 200) >= left($1, 200) AND iri > $1
ORDER BY left(iri, 200), iri
LIMIT $2
