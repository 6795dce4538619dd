SELECT part, ARRAY(SELECT statement FROM quadrille.partition_indexes(part, $2))
FROM quadrille.stage_narrow_partition($1, nextval('quadrille.partition_ids')::integer, $2) AS part
