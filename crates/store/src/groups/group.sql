SELECT member_pattern, comment, quadrille.group_version(g) FROM quadrille.groups AS g
WHERE name = (SELECT quadrille.iri_id($1))
