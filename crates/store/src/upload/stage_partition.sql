SELECT part, ARRAY(SELECT quadrille.partition_indexes(part)) FROM quadrille.stage_partition($1) AS part
