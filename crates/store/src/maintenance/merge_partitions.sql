SELECT set_config('maintenance_work_mem', $3, true), quadrille.merge_partitions($1, $2)
