-- The first row has the stamp and then the id of each hash in $1, or 0. A row follows for each question.
SELECT (SELECT stamp FROM quadrille.dictionary) || ARRAY(
           SELECT coalesce((SELECT t.id FROM quadrille.terms t WHERE t.hash = wanted), 0)
           FROM unnest($1::uuid[]) wanted),
       '{}'::bigint[], NULL::text
UNION ALL
SELECT answer.facts, answer.sizes, answer.suggestion
FROM unnest($3::text[], $4::text[], $5::text[], $6::bigint[]) question (topic, kind, subject, number),
     quadrille.ask(topic, kind, subject, number, $2) answer
