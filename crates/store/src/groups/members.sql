-- Members of the group $1 after $2: only listed ones if $4, and unless $5 only those that the rights $6 cover.
SELECT member_iri FROM quadrille.group_members
WHERE group_name = (SELECT quadrille.iri_id($1))
  AND left(member_iri, 200) >= left($2, 200) AND member_iri > $2
  AND (listed OR NOT $4)
  AND ($5 OR quadrille.permits($6, member, member_iri))
ORDER BY left(member_iri, 200), member_iri
LIMIT $3
