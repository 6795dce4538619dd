SELECT count(*) - 1, coalesce(sum(triples), 0)::bigint,
       (SELECT count(*) FROM quadrille.terms),
       (SELECT count(*) FROM quadrille.partitions WHERE state = 'live')
FROM quadrille.graphs
