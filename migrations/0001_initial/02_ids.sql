-- From terms to ids and back, exactly as the crate quadrille-model does it.
--
-- An id is a tag << 59 plus a payload. Tags 0 to 4 (IRI, blank node, string, string with a language,
-- other literal) are in the dictionary. The others hold a canonical value:
--    8 integer   2^58 + value
--    9 decimal   2^58 + value * 10^6
--   10 boolean   0 or 1
--   11 date      local days since year 0 << 11 | zone
--   12 dateTime  local milliseconds since year 0 << 11 | zone
-- The zone is 0 if there is none, else the offset in minutes plus 841.
--
-- Throughout this library, a function in LANGUAGE sql is one expression that the planner inlines. To
-- stay so it is not STRICT, and uses each argument once unless that is always a variable.

CREATE FUNCTION quadrille.xsd(name text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN 'http://www.w3.org/2001/XMLSchema#' || name;

-- The canonical spelling of an offset in minutes; empty for NULL.
CREATE FUNCTION quadrille.zone_text(zone int) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN zone IS NULL THEN ''
    WHEN zone = 0 THEN 'Z'
    ELSE CASE WHEN zone < 0 THEN '-' ELSE '+' END
        || lpad((abs(zone) / 60)::text, 2, '0') || ':' || lpad((abs(zone) % 60)::text, 2, '0')
END;

-- The offset in minutes at the end of a well-formed date or time; NULL if it has none.
CREATE FUNCTION quadrille.zone_of(lexical text) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN right(lexical, 1) = 'Z' THEN 0
    WHEN right(lexical, 6) LIKE '+__:__' THEN left(right(lexical, 5), 2)::int * 60 + right(lexical, 2)::int
    WHEN right(lexical, 6) LIKE '-__:__' THEN left(right(lexical, 5), 2)::int * -60 - right(lexical, 2)::int
END;

CREATE FUNCTION quadrille.inline_zone(id bigint) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN nullif(id & 2047, 0)::int - 841;

-- Local days (date) or milliseconds (dateTime) since year 0.
CREATE FUNCTION quadrille.inline_ticks(id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (id >> 11) & ((1::bigint << 48) - 1);

CREATE FUNCTION quadrille.inline_number(id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (id & ((1::bigint << 59) - 1)) - (1::bigint << 58);

-- A date or dateTime on its own clock; NULL for any other id. Inline years are 1 to 9999.
CREATE FUNCTION quadrille.inline_local(id bigint) RETURNS timestamp
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE id >> 59
    WHEN 11 THEN (date '0001-01-01 BC' + quadrille.inline_ticks(id)::int)::timestamp
    WHEN 12 THEN date '0001-01-01 BC' + (quadrille.inline_ticks(id) / 86400000)::int
        + (quadrille.inline_ticks(id) % 86400000) * interval '1 millisecond'
END;

-- NULL for an id of the dictionary. to_char ignores DateStyle.
CREATE FUNCTION quadrille.inline_lexical(id bigint) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE id >> 59
        WHEN 8 THEN quadrille.inline_number(id)::text
        WHEN 9 THEN trim_scale(quadrille.inline_number(id) * 0.000001)::text
        WHEN 10 THEN (id & 1 = 1)::text
        WHEN 11 THEN
            to_char(quadrille.inline_local(id), 'YYYY-MM-DD') || quadrille.zone_text(quadrille.inline_zone(id))
        WHEN 12 THEN
            rtrim(rtrim(to_char(quadrille.inline_local(id), 'YYYY-MM-DD"T"HH24:MI:SS.MS'), '0'), '.')
            || quadrille.zone_text(quadrille.inline_zone(id))
    END;
END $$;

-- NULL for an id of the dictionary.
CREATE FUNCTION quadrille.inline_term(id bigint) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    value numeric;
BEGIN
    IF id >> 59 = 8 THEN
        id := quadrille.inline_number(id);
        RETURN (10, id::text, quadrille.xsd('integer'), NULL, id, id)::quadrille.term;
    ELSIF id >> 59 = 9 THEN
        value := trim_scale(quadrille.inline_number(id) * 0.000001);
        RETURN (11, value::text, quadrille.xsd('decimal'), NULL, value, value)::quadrille.term;
    END IF;
    RETURN CASE id >> 59
        WHEN 10 THEN (20, (id & 1 = 1)::text, quadrille.xsd('boolean'), NULL, id & 1, NULL)::quadrille.term
        WHEN 11 THEN (31, quadrille.inline_lexical(id), quadrille.xsd('date'), NULL,
            (quadrille.inline_ticks(id) - 719528) * 86400 - coalesce(quadrille.inline_zone(id), 0) * 60,
            NULL)::quadrille.term
        WHEN 12 THEN (30, quadrille.inline_lexical(id), quadrille.xsd('dateTime'), NULL,
            trim_scale((quadrille.inline_ticks(id) - 719528 * 86400000::bigint
                - coalesce(quadrille.inline_zone(id), 0) * 60000) * 0.001),
            NULL)::quadrille.term
    END;
END $$;

CREATE FUNCTION quadrille.term(id bigint) RETURNS quadrille.term
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF id >> 59 >= 8 THEN
        RETURN quadrille.inline_term(id);
    END IF;
    RETURN (SELECT t.term FROM quadrille.whole_terms t WHERE t.id = term.id);
END $$;

-- NULL for a term that belongs in the dictionary.
CREATE FUNCTION quadrille.inline_id(t quadrille.term) RETURNS bigint
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    zone int;
    value numeric;
    id bigint;
BEGIN
    IF t.kind NOT IN (10, 11, 20, 30, 31) THEN
        RETURN NULL;
    ELSIF t.kind = 10 THEN
        RETURN CASE
            WHEN t.datatype = quadrille.xsd('integer') AND t.lexical = t.exact::text
                AND t.exact >= -(1::bigint << 58) AND t.exact < 1::bigint << 58
            THEN (17::bigint << 58) + t.exact::bigint
        END;
    ELSIF t.kind = 11 THEN
        value := t.exact * 1000000;
        IF value >= -(1::bigint << 58) AND value < 1::bigint << 58 THEN
            id := (19::bigint << 58) + trunc(value)::bigint;
        END IF;
    ELSIF t.kind = 20 THEN
        id := (10::bigint << 59) + t.exact::bigint;
    ELSIF t.datatype IN (quadrille.xsd('date'), quadrille.xsd('dateTime')) THEN
        zone := quadrille.zone_of(t.lexical);
        value := t.exact + coalesce(zone, 0) * 60 + 719528 * 86400::bigint;
        IF t.kind = 31 AND value BETWEEN 366 * 86400 AND 3652424 * 86400::bigint THEN
            id := (11::bigint << 59) + (value::bigint / 86400 << 11) + coalesce(zone + 841, 0);
        ELSIF t.kind = 30 AND value >= 366 * 86400 AND value * 1000 < 1::bigint << 48 THEN
            id := (12::bigint << 59) + (trunc(value * 1000)::bigint << 11) + coalesce(zone + 841, 0);
        END IF;
    END IF;
    RETURN CASE WHEN quadrille.inline_lexical(id) = t.lexical THEN id END;
END $$;

-- The tag that a term has in the dictionary.
CREATE FUNCTION quadrille.term_tag(t quadrille.term) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ('{0, 1, 0, 4, 2, 3, 4}'::int[])[1 + width_bucket((t).kind, '{1, 2, 3, 50, 51, 52}'::smallint[])];

-- `qualifier` is the language or datatype. In escaped text U+0002 never starts a character.
CREATE FUNCTION quadrille.hash_parts(tag int, qualifier text, lexical text) RETURNS uuid
LANGUAGE sql STABLE PARALLEL SAFE
RETURN encode(substr(sha256(convert_to(tag::text || qualifier || E'\x02' || lexical, 'UTF8')), 1, 16), 'hex')::uuid;

CREATE FUNCTION quadrille.term_hash(t quadrille.term) RETURNS uuid
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN quadrille.hash_parts(quadrille.term_tag(t), coalesce(t.language, t.datatype, ''), t.lexical);
END $$;

-- NULL if the term is neither inline nor in the dictionary.
CREATE FUNCTION quadrille.term_id(t quadrille.term) RETURNS bigint
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
DECLARE
    inline bigint := quadrille.inline_id(t);
    wanted uuid;
BEGIN
    IF inline IS NOT NULL THEN
        RETURN inline;
    END IF;
    wanted := quadrille.term_hash(t);
    RETURN (SELECT id FROM quadrille.terms WHERE hash = wanted);
END $$;

CREATE FUNCTION quadrille.iri_id(iri text) RETURNS bigint
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
DECLARE
    wanted uuid := quadrille.hash_parts(0, '', iri);
BEGIN
    RETURN (SELECT id FROM quadrille.terms WHERE hash = wanted);
END $$;
