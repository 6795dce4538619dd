SELECT quadrille.index_partition(part) FROM quadrille.partitions WHERE state = 'live' AND most_graphs = 1;
