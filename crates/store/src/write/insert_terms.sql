SELECT quadrille.intern_terms($1, ARRAY(
    SELECT (kind, lexical, datatype, language, exact::numeric, approx)::quadrille.term
    FROM unnest($2::smallint[], $3::text[], $4::text[], $5::text[], $6::text[], $7::float8[])
        AS given (kind, lexical, datatype, language, exact, approx)))
