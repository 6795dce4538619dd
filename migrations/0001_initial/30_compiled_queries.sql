-- What compiled queries call besides the functions of SPARQL itself. Those on ids are inlined, and
-- are only ever given a column or a parameter.

CREATE FUNCTION quadrille.id_tag(id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN id >> 59;

CREATE FUNCTION quadrille.is_inline(id bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN id >= 8::bigint << 59;

CREATE FUNCTION quadrille.is_typed_in_dictionary(id bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN id >> 59 = 4;

CREATE FUNCTION quadrille.integer_id(value bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (17::bigint << 58) + value;

CREATE FUNCTION quadrille.boolean_id(value boolean) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (10::bigint << 59) + value::int;

-- The next four are NULL for any other id.
CREATE FUNCTION quadrille.inline_integer(id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN id >> 59 = 8 THEN id - (17::bigint << 58) END;

CREATE FUNCTION quadrille.inline_exact(id bigint) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> 59 WHEN 8 THEN id - (17::bigint << 58) WHEN 9 THEN (id - (19::bigint << 58)) * 0.000001 END;

CREATE FUNCTION quadrille.inline_kind(id bigint) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> 59 WHEN 8 THEN 10 WHEN 9 THEN 11 END;

CREATE FUNCTION quadrille.inline_field(unit text, id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN id >> 59 = 12 OR unit IN ('year', 'month', 'day') THEN
    date_part(unit, quadrille.inline_local(id))::bigint
END;

-- Whether two ids are in the order of their values: inline, with one tag and one zone.
CREATE FUNCTION quadrille.ordered_by_id(a bigint, b bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (a # b) >> 59 = 0 AND a >= 8::bigint << 59 AND (a < 11::bigint << 59 OR (a # b) & 2047 = 0);

-- Whether two terms are equal exactly if their ids are.
CREATE FUNCTION quadrille.equal_by_id(a bigint, b bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN greatest(a, b) < 4::bigint << 59 OR least(a, b) < 2::bigint << 59 OR quadrille.ordered_by_id(a, b);

-- Disjoint ranges that hold every term which is equal to this one. Only typed literals have several.
CREATE FUNCTION quadrille.equal_ids(id bigint) RETURNS TABLE (low bigint, high bigint)
LANGUAGE sql IMMUTABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT id, id WHERE id >> 59 NOT IN (4, 11, 12)
    UNION ALL
    -- The same time in a zone up to 28 hours away.
    SELECT id - margin, id + margin
    FROM (SELECT CASE id >> 59 WHEN 11 THEN 2 ELSE 28 * 3600000::bigint + 1 END << 11) AS zones (margin)
    WHERE id >> 59 > 10
    UNION ALL
    -- The same number as a decimal, or as an integer.
    SELECT twin, twin FROM (SELECT CASE
        WHEN id >> 59 = 9 THEN quadrille.integer_id(quadrille.inline_number(id) / 1000000)
        WHEN abs(quadrille.inline_number(id)) <= (1::bigint << 58) / 1000000
            THEN (19::bigint << 58) + quadrille.inline_number(id) * 1000000
    END) AS numbers (twin)
    WHERE id >> 59 IN (8, 9)
    UNION ALL
    -- A typed literal in the dictionary may have any value.
    SELECT 4::bigint << 59, ((CASE id >> 59 WHEN 4 THEN 13 ELSE 5 END)::bigint << 59) - 1 WHERE id >> 59 >= 4;
END;

-- quadrille.sorts_before for inline ids, which makes terms of them only to break a tie.
CREATE FUNCTION quadrille.inline_sorts_before(a bigint, b bigint) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    difference numeric := quadrille.inline_sort_number(a) - quadrille.inline_sort_number(b);
    terms quadrille.term[];
BEGIN
    IF a >> 59 = b >> 59 AND difference <> 0 THEN
        RETURN difference < 0;
    END IF;
    terms := ARRAY[quadrille.inline_term(a), quadrille.inline_term(b)];
    RETURN quadrille.sorts_before(terms[1], terms[2]);
END $$;

CREATE FUNCTION quadrille.least_inline(a bigint, b bigint) RETURNS bigint
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN quadrille.ordered_by_id(a, b) THEN least(a, b)
                WHEN quadrille.inline_sorts_before(a, b) THEN a ELSE b END;
END $$;

CREATE FUNCTION quadrille.greatest_inline(a bigint, b bigint) RETURNS bigint
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN quadrille.ordered_by_id(a, b) THEN greatest(a, b)
                WHEN quadrille.inline_sorts_before(a, b) THEN b ELSE a END;
END $$;

CREATE AGGREGATE quadrille.min_inline(bigint) (SFUNC = quadrille.least_inline, STYPE = bigint);
CREATE AGGREGATE quadrille.max_inline(bigint) (SFUNC = quadrille.greatest_inline, STYPE = bigint);

-- NULL where only the dictionary can tell, and for a resource.
CREATE FUNCTION quadrille.tag_datatype(id bigint) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> 59
    WHEN 2 THEN quadrille.xsd('string') WHEN 3 THEN 'http://www.w3.org/1999/02/22-rdf-syntax-ns#langString'
    WHEN 8 THEN quadrille.xsd('integer') WHEN 9 THEN quadrille.xsd('decimal') WHEN 10 THEN quadrille.xsd('boolean')
    WHEN 11 THEN quadrille.xsd('date') WHEN 12 THEN quadrille.xsd('dateTime')
END;

-- sort_rank and sort_number, as far as an id tells them.
CREATE FUNCTION quadrille.tag_rank(id bigint) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> 59
    WHEN 0 THEN 2 WHEN 2 THEN 50 WHEN 3 THEN 50 WHEN 1 THEN 1
    WHEN 8 THEN 10 WHEN 9 THEN 10 WHEN 10 THEN 20 WHEN 11 THEN 31 WHEN 12 THEN 30
END;

CREATE FUNCTION quadrille.inline_sort_number(id bigint) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> 59
    WHEN 10 THEN id & 1
    WHEN 11 THEN (quadrille.inline_ticks(id) - 719528) * 86400 - coalesce(quadrille.inline_zone(id), 0) * 60
    WHEN 12 THEN (quadrille.inline_ticks(id) - 719528 * 86400000::bigint
        - coalesce(quadrille.inline_zone(id), 0) * 60000) * 0.001
    ELSE quadrille.inline_exact(id)
END;

-- Terms travel between the server and a statement as an id and a text. An inline id needs no text.
-- Otherwise only the id's tag counts, and the text is the lexical form, after the language or
-- datatype and a space if there is one.
CREATE FUNCTION quadrille.sent_id(t quadrille.term) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN quadrille.term_tag(t)::bigint << 59;

CREATE FUNCTION quadrille.sent_text(language text, datatype text, lexical text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(coalesce(language, datatype) || ' ', '') || lexical;

CREATE FUNCTION quadrille.received_term(id bigint, sent text) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    CASE id >> 59
        WHEN 0 THEN RETURN quadrille.iri_term(sent);
        WHEN 1 THEN RETURN quadrille.blank_term(sent);
        WHEN 2 THEN RETURN quadrille.string_term(sent, NULL);
        WHEN 3 THEN RETURN quadrille.string_term(substr(sent, strpos(sent, ' ') + 1), split_part(sent, ' ', 1));
        WHEN 4 THEN RETURN quadrille.literal(substr(sent, strpos(sent, ' ') + 1), split_part(sent, ' ', 1));
        ELSE RETURN quadrille.inline_term(id);
    END CASE;
END $$;

-- No rows, but the planner expects `rows`. The subquery keeps it from seeing that there are none.
CREATE FUNCTION quadrille.expected_rows(rows int) RETURNS SETOF int
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT n FROM generate_series(1, rows) n WHERE (SELECT false);
END;

CREATE FUNCTION quadrille.is_numeric(kind smallint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN kind = ANY ('{10, 11, 12, 13}'::smallint[]);

-- The language of CONCAT's result.
CREATE FUNCTION quadrille.common_language(languages text[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN languages[1] = ALL (languages) THEN languages[1] END;
END $$;

-- The result of SUM, from the widest kind among its terms. The sum of none is the integer 0.
CREATE FUNCTION quadrille.sum_term(kind bigint, total numeric) RETURNS quadrille.term
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN quadrille.number_term(coalesce(kind, 10)::int, total);

CREATE FUNCTION quadrille.now_term() RETURNS quadrille.term
LANGUAGE sql STABLE PARALLEL SAFE
RETURN quadrille.moment_term(30, round(extract(epoch FROM statement_timestamp()), 3), 0);

-- RAND, UUID and BNODE are functions of a random seed that each solution draws once, so it does not
-- matter how often, or where, PostgreSQL evaluates them.
CREATE FUNCTION quadrille.seeded_hex(seed text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN encode(substr(sha256(convert_to(seed, 'UTF8')), 1, 16), 'hex');

CREATE FUNCTION quadrille.seeded_blank(seed text) RETURNS quadrille.term
LANGUAGE sql STABLE PARALLEL SAFE
RETURN quadrille.blank_term(quadrille.seeded_hex(seed));

CREATE FUNCTION quadrille.seeded_double(seed text) RETURNS quadrille.term
LANGUAGE sql STABLE PARALLEL SAFE
RETURN quadrille.double_term(('x' || quadrille.seeded_hex(seed))::bit(52)::bigint / (1::bigint << 52)::float8);

CREATE FUNCTION quadrille.seeded_uuid(seed text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN overlay(overlay(quadrille.seeded_hex(seed) PLACING '4' FROM 13) PLACING '8' FROM 17)::uuid::text;
