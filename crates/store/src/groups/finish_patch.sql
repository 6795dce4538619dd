UPDATE quadrille.groups SET version = DEFAULT, comment = CASE WHEN $2 THEN $3 ELSE comment END WHERE name = $1
