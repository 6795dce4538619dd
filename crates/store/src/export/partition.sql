(SELECT s, p, o FROM quadrille.{table}
 WHERE g.part = {part} AND g.large AND graph_id + 0 = g.graph_id ORDER BY s, p, o)
UNION ALL
(SELECT * FROM (SELECT s, p, o FROM quadrille.{table}
                WHERE g.part = {part} AND NOT g.large AND graph_id = g.graph_id
                ORDER BY graph_id, p OFFSET 0) small
 ORDER BY s, p, o)
