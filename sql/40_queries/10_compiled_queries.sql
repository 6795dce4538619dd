-- What compiled queries call besides the functions of SPARQL itself. Those on ids are inlined, and
-- are only ever given a column or a parameter.

CREATE OR REPLACE FUNCTION quadrille.id_tag(id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN id >> TAG_SHIFT;

CREATE OR REPLACE FUNCTION quadrille.is_inline(id bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN id >= FIRST_INLINE_TAG::bigint << TAG_SHIFT;

CREATE OR REPLACE FUNCTION quadrille.is_typed_in_dictionary(id bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN id >> TAG_SHIFT = TAG_TYPED;

-- Whether it is a blank node, or a triple term that holds one.
CREATE OR REPLACE FUNCTION quadrille.has_blank_node(id bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN id >> TAG_SHIFT = TAG_BLANK OR id >> TAG_SHIFT = TAG_TRIPLE AND id & ID_MARK <> 0;

-- Whether only the whole term tells its place in the order of ORDER BY.
CREATE OR REPLACE FUNCTION quadrille.sorts_as_term(id bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN id >> TAG_SHIFT IN (TAG_TYPED, TAG_TRIPLE);

CREATE OR REPLACE FUNCTION quadrille.integer_id(value bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN INTEGER_ZERO + value;

CREATE OR REPLACE FUNCTION quadrille.boolean_id(value boolean) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (TAG_BOOLEAN::bigint << TAG_SHIFT) + value::int;

-- The next four are NULL for any other id.
CREATE OR REPLACE FUNCTION quadrille.inline_integer(id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN id >> TAG_SHIFT = TAG_INTEGER THEN id - INTEGER_ZERO END;

CREATE OR REPLACE FUNCTION quadrille.inline_exact(id bigint) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> TAG_SHIFT WHEN TAG_INTEGER THEN id - INTEGER_ZERO
    WHEN TAG_DECIMAL THEN (id - DECIMAL_ZERO) * 0.000001 END;

CREATE OR REPLACE FUNCTION quadrille.inline_kind(id bigint) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> TAG_SHIFT WHEN TAG_INTEGER THEN KIND_INTEGER WHEN TAG_DECIMAL THEN KIND_DECIMAL END;

CREATE OR REPLACE FUNCTION quadrille.inline_field(unit text, id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN unit IN ('year', 'month', 'day') THEN date_part(unit, date '0001-01-01 BC' + CASE id >> TAG_SHIFT
        WHEN TAG_DATE THEN quadrille.inline_ticks(id)
        WHEN TAG_DATE_TIME THEN quadrille.inline_ticks(id) / 86400000
    END::int + time '00:00')::bigint
    WHEN id >> TAG_SHIFT <> TAG_DATE_TIME THEN NULL
    WHEN unit = 'hour' THEN quadrille.inline_ticks(id) / 3600000 % 24
    ELSE quadrille.inline_ticks(id) / 60000 % 60
END;

-- The same from the columns of the dictionary. Most times have their fields in fixed places.
CREATE OR REPLACE FUNCTION quadrille.stored_field(unit text, kind smallint, lexical text, exact numeric) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN kind NOT IN (KIND_DATE_TIME, KIND_DATE, KIND_YEAR_MONTH, KIND_YEAR)
        OR substr(lexical, 5, 1) NOT IN ('', '-', '+', 'Z') OR substr(lexical, 11, 3) = 'T24'
    THEN quadrille.moment_field(unit, (kind, lexical, NULL, NULL, exact, NULL)::quadrille.term)
    WHEN unit = 'year' THEN left(lexical, 4)::bigint
    WHEN unit = 'month' AND kind <> KIND_YEAR THEN substr(lexical, 6, 2)::bigint
    WHEN unit = 'day' AND kind <= KIND_DATE THEN substr(lexical, 9, 2)::bigint
    WHEN unit = 'hour' AND kind = KIND_DATE_TIME THEN substr(lexical, 12, 2)::bigint
    WHEN unit = 'minute' AND kind = KIND_DATE_TIME THEN substr(lexical, 15, 2)::bigint
END;

-- Whether two ids are in the order of their values: inline, with one tag and one zone.
CREATE OR REPLACE FUNCTION quadrille.ordered_by_id(a bigint, b bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (a # b) >> TAG_SHIFT = 0 AND a >= FIRST_INLINE_TAG::bigint << TAG_SHIFT
    AND (a < TAG_DATE::bigint << TAG_SHIFT OR (a # b) & ZONE_MASK = 0);

-- Whether two terms are equal exactly if their ids are.
CREATE OR REPLACE FUNCTION quadrille.equal_by_id(a bigint, b bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN greatest(a, b) < TAG_TYPED::bigint << TAG_SHIFT OR least(a, b) < TAG_STRING::bigint << TAG_SHIFT
    OR quadrille.ordered_by_id(a, b);

-- The other triple terms with the subject and predicate of this one.
CREATE OR REPLACE FUNCTION quadrille.sibling_triples(triple bigint) RETURNS SETOF bigint
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE ROWS 1 AS $$
BEGIN
    RETURN QUERY SELECT other.id FROM quadrille.triple_terms AS own, LATERAL (
        SELECT id FROM quadrille.triple_terms WHERE s = own.s AND p = own.p OFFSET 0) AS other
    WHERE own.id = triple AND other.id <> triple;
END $$;

-- Disjoint ranges that hold every term which is equal to this one. Only typed literals and triple terms have several.
CREATE OR REPLACE FUNCTION quadrille.equal_ids(id bigint) RETURNS TABLE (low bigint, high bigint)
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT id, id WHERE id >> TAG_SHIFT NOT IN (TAG_TYPED, TAG_DATE, TAG_DATE_TIME)
    UNION ALL
    -- The same time in a zone up to 28 hours away.
    SELECT id - margin, id + margin
    FROM (SELECT CASE id >> TAG_SHIFT WHEN TAG_DATE THEN 2
        ELSE 28 * 3600000::bigint + 1 END << ZONE_BITS) AS zones (margin)
    WHERE id >> TAG_SHIFT > TAG_BOOLEAN
    UNION ALL
    -- The same number as a decimal, or as an integer.
    SELECT twin, twin FROM (SELECT CASE
        WHEN id >> TAG_SHIFT = TAG_DECIMAL THEN quadrille.integer_id(quadrille.inline_number(id) / 1000000)
        WHEN abs(quadrille.inline_number(id)) <= (1::bigint << NUMBER_BITS) / 1000000
            THEN DECIMAL_ZERO + quadrille.inline_number(id) * 1000000
    END) AS numbers (twin)
    WHERE id >> TAG_SHIFT IN (TAG_INTEGER, TAG_DECIMAL)
    UNION ALL
    SELECT sibling, sibling FROM quadrille.sibling_triples(id) AS sibling WHERE id >> TAG_SHIFT = TAG_TRIPLE
    UNION ALL
    -- A typed literal in the dictionary may have any value.
    SELECT TAG_TYPED::bigint << TAG_SHIFT,
        ((CASE id >> TAG_SHIFT WHEN TAG_TYPED THEN TAG_DATE_TIME + 1 ELSE TAG_TYPED + 1 END)::bigint << TAG_SHIFT) - 1
            WHERE id >> TAG_SHIFT >= TAG_TYPED AND id >> TAG_SHIFT <> TAG_TRIPLE;
END;

-- NULL where only the dictionary can tell, and for what is no literal.
CREATE OR REPLACE FUNCTION quadrille.tag_datatype(id bigint) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> TAG_SHIFT
    WHEN TAG_STRING THEN quadrille.xsd('string')
    WHEN TAG_LANG_STRING THEN CASE id & ID_MARK WHEN 0 THEN quadrille.rdf('langString') ELSE quadrille.rdf('dirLangString') END
    WHEN TAG_INTEGER THEN quadrille.xsd('integer') WHEN TAG_DECIMAL THEN quadrille.xsd('decimal')
    WHEN TAG_BOOLEAN THEN quadrille.xsd('boolean')
    WHEN TAG_DATE THEN quadrille.xsd('date') WHEN TAG_DATE_TIME THEN quadrille.xsd('dateTime')
END;

-- sort_rank and sort_number, as far as an id tells them.
CREATE OR REPLACE FUNCTION quadrille.tag_rank(id bigint) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> TAG_SHIFT
    WHEN TAG_IRI THEN KIND_IRI WHEN TAG_STRING THEN KIND_STRING WHEN TAG_LANG_STRING THEN KIND_STRING
    WHEN TAG_BLANK THEN KIND_BLANK
    WHEN TAG_INTEGER THEN KIND_INTEGER WHEN TAG_DECIMAL THEN KIND_INTEGER WHEN TAG_BOOLEAN THEN KIND_BOOLEAN
    WHEN TAG_DATE THEN KIND_DATE_TIME WHEN TAG_DATE_TIME THEN KIND_DATE_TIME
END;

CREATE OR REPLACE FUNCTION quadrille.inline_sort_number(id bigint) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> TAG_SHIFT
    WHEN TAG_BOOLEAN THEN id & 1
    WHEN TAG_DATE THEN (quadrille.inline_ticks(id) - UNIX_EPOCH_DAY) * 86400
        - coalesce(quadrille.inline_zone(id), 0) * 60
    WHEN TAG_DATE_TIME THEN (quadrille.inline_ticks(id) - UNIX_EPOCH_DAY * 86400000::bigint
        - coalesce(quadrille.inline_zone(id), 0) * 60000) * 0.001
    ELSE quadrille.inline_exact(id)
END;

-- Terms travel between the server and a statement as an id and a text. An inline id needs no text.
-- Otherwise only the id's tag counts, and the text is the lexical form, after the language or
-- datatype and a `>` if there is one.
CREATE OR REPLACE FUNCTION quadrille.sent_id(t quadrille.term) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN quadrille.term_tag(t)::bigint << TAG_SHIFT;

-- No IRI or language tag holds a `>`.
CREATE OR REPLACE FUNCTION quadrille.sent_text(language text, datatype text, lexical text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(coalesce(language, datatype) || '>', '') || lexical;

CREATE OR REPLACE FUNCTION quadrille.received_term(id bigint, sent text) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    CASE id >> TAG_SHIFT
        WHEN TAG_IRI THEN RETURN quadrille.iri_term(sent);
        WHEN TAG_BLANK THEN RETURN quadrille.blank_term(sent);
        WHEN TAG_STRING THEN RETURN quadrille.string_term(sent, NULL);
        WHEN TAG_LANG_STRING THEN
            RETURN quadrille.string_term(substr(sent, strpos(sent, '>') + 1), split_part(sent, '>', 1));
        WHEN TAG_TRIPLE THEN RETURN (KIND_TRIPLE, sent, NULL, NULL, NULL, NULL)::quadrille.term;
        -- Data may hold an rdf:langString without a tag, which `literal` does not make.
        WHEN TAG_TYPED THEN RETURN coalesce(
            quadrille.literal(substr(sent, strpos(sent, '>') + 1), split_part(sent, '>', 1)),
            (KIND_UNKNOWN, substr(sent, strpos(sent, '>') + 1), split_part(sent, '>', 1), NULL, NULL, NULL)::quadrille.term);
        ELSE RETURN quadrille.inline_term(id);
    END CASE;
END $$;

-- No rows, but the planner expects `rows`. It cannot see that the test always fails.
CREATE OR REPLACE FUNCTION quadrille.expected_rows(rows int) RETURNS SETOF int
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT n FROM generate_series(1, rows) n WHERE now() IS NULL;
END;

CREATE OR REPLACE FUNCTION quadrille.is_numeric(kind smallint) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN kind = ANY ('{KIND_INTEGER, KIND_DECIMAL, KIND_FLOAT, KIND_DOUBLE}'::smallint[]);

-- The language of CONCAT's result.
CREATE OR REPLACE FUNCTION quadrille.common_language(languages text[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN languages[1] = ALL (languages) THEN languages[1] END;
END $$;

CREATE OR REPLACE FUNCTION quadrille.now_term() RETURNS quadrille.term
LANGUAGE sql STABLE PARALLEL SAFE
RETURN quadrille.moment_term(KIND_DATE_TIME, round(extract(epoch FROM statement_timestamp()), 3), 0);

-- RAND, UUID and BNODE are functions of a random seed that each solution draws once, so it does not
-- matter how often, or where, PostgreSQL evaluates them.
CREATE OR REPLACE FUNCTION quadrille.seeded_hex(seed text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN encode(substr(sha256(convert_to(seed, 'UTF8')), 1, 16), 'hex');

CREATE OR REPLACE FUNCTION quadrille.seeded_blank(seed text) RETURNS quadrille.term
LANGUAGE sql STABLE PARALLEL SAFE
RETURN quadrille.blank_term(quadrille.seeded_hex(seed));

CREATE OR REPLACE FUNCTION quadrille.seeded_double(seed text) RETURNS quadrille.term
LANGUAGE sql STABLE PARALLEL SAFE
RETURN quadrille.double_term(('x' || quadrille.seeded_hex(seed))::bit(52)::bigint / (1::bigint << 52)::float8);

CREATE OR REPLACE FUNCTION quadrille.seeded_uuid(seed text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN overlay(overlay(quadrille.seeded_hex(seed) PLACING '4' FROM 13) PLACING '8' FROM 17)::uuid::text;

-- NULL outside the array.
CREATE OR REPLACE FUNCTION quadrille.element(list bigint[], place bigint) RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN list[least(place, 2147483647)];
