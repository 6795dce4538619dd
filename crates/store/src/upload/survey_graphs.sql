-- How many triples the graphs with the names $1 have now, and an id for each: its own, or a new one.
WITH surveyed AS MATERIALIZED (
    SELECT place, graph_id, triples
    FROM unnest($1::bigint[]) WITH ORDINALITY AS given (wanted, place)
    LEFT JOIN LATERAL (SELECT graph_id, triples FROM quadrille.graphs WHERE name = wanted OFFSET 0) AS found ON true
), missing AS MATERIALIZED (
    SELECT array_agg(place ORDER BY place) AS places, quadrille.new_graph_ids(count(*)::integer) AS ids
    FROM surveyed WHERE graph_id IS NULL
)
SELECT (SELECT coalesce(sum(triples), 0)::bigint FROM surveyed),
       ARRAY(SELECT graph_id
             FROM (SELECT place, graph_id FROM surveyed WHERE graph_id IS NOT NULL
                   UNION ALL SELECT unnest(places), unnest(ids) FROM missing) AS ids
             ORDER BY place)
