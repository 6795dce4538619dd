-- Volatile functions in a select list are called from left to right.
SELECT CASE WHEN $2 THEN quadrille.set_member_pattern($1, $3) END,
       quadrille.add_members($1, $4),
       quadrille.remove_members($1, $5)
