-- Making terms. Those made from a value have its canonical form in XML Schema 1.1.
--
-- From here on, NULL stands for an error in a SPARQL expression, and no function raises one in SQL.
-- Except for floats, a literal has a value only up to 10,000 bytes, so that no sum, product or quotient
-- of values overflows `numeric`.

CREATE FUNCTION quadrille.iri_term(iri text) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN (2, iri, NULL, NULL, NULL, NULL)::quadrille.term;
END $$;

CREATE FUNCTION quadrille.blank_term(label text) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN (1, label, NULL, NULL, NULL, NULL)::quadrille.term;
END $$;

-- `language` is NULL for none.
CREATE FUNCTION quadrille.string_term(lexical text, language text) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN lexical IS NOT NULL THEN
        (50 + (language IS NOT NULL)::int, lexical, NULL, lower(language COLLATE "C"), NULL, NULL)::quadrille.term
    END;
END $$;

CREATE FUNCTION quadrille.boolean_term(value boolean) RETURNS quadrille.term
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE value
    WHEN true THEN (20, 'true', quadrille.xsd('boolean'), NULL, 1, NULL)::quadrille.term
    WHEN false THEN (20, 'false', quadrille.xsd('boolean'), NULL, 0, NULL)::quadrille.term
END;

-- Drops any fraction.
CREATE FUNCTION quadrille.integer_term(value numeric) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    value := trunc(value);
    RETURN CASE
        WHEN abs(value) < 1e18 THEN
            (10, value::text, quadrille.xsd('integer'), NULL, value, value::bigint)::quadrille.term
        WHEN value > -1e9999 AND value < 1e10000 THEN
            (10, value::text, quadrille.xsd('integer'), NULL, value, quadrille.nearest_float(value, 13))::quadrille.term
    END;
END $$;

CREATE FUNCTION quadrille.decimal_term(value numeric) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    value := trim_scale(value);
    IF abs(value) < 1e100 AND scale(value) < 100 THEN
        RETURN (11, value::text, quadrille.xsd('decimal'), NULL, value, value)::quadrille.term;
    ELSIF NOT (value > -1e9999 AND value < 1e10000) THEN
        RETURN NULL;
    END IF;
    value := trim_scale(rtrim(left(value::text, 10000), '.')::numeric);
    RETURN (11, value::text, quadrille.xsd('decimal'), NULL, value, quadrille.nearest_float(value, 13))::quadrille.term;
END $$;

CREATE FUNCTION quadrille.double_term(value float8) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN (13, quadrille.float_lexical(quadrille.shortest(value, 13)), quadrille.xsd('double'), NULL, NULL, value)::quadrille.term;
END $$;

CREATE FUNCTION quadrille.float_term(value float8) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    value := quadrille.single_precision(value);
    RETURN (12, quadrille.float_lexical(quadrille.shortest(value, 12)), quadrille.xsd('float'), NULL, NULL, value)::quadrille.term;
END $$;

CREATE FUNCTION quadrille.number_term(kind int, value numeric) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE kind
        WHEN 10 THEN quadrille.integer_term(value)
        WHEN 11 THEN quadrille.decimal_term(value)
        WHEN 12 THEN quadrille.float_term(quadrille.nearest_float(value, 12))
        WHEN 13 THEN quadrille.double_term(quadrille.nearest_float(value, 13))
    END;
END $$;

-- A float or double by the shortest digits that identify it. Only ever given a variable or a column.
CREATE FUNCTION quadrille.number(t quadrille.term) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN (t).kind IN (10, 11) THEN (t).exact
    WHEN (t).kind = 12 THEN quadrille.shortest((t).approx, 12)::numeric
    WHEN (t).kind = 13 THEN quadrille.shortest((t).approx, 13)::numeric
END;

CREATE FUNCTION quadrille.datatype(t quadrille.term) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE t.kind
        WHEN 50 THEN quadrille.xsd('string')
        WHEN 51 THEN 'http://www.w3.org/1999/02/22-rdf-syntax-ns#langString'
        ELSE t.datatype
    END;
END $$;

-- The local name of a datatype of XML Schema, else NULL.
CREATE FUNCTION quadrille.xsd_name(datatype text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN datatype ^@ quadrille.xsd('') THEN substr(datatype, length(quadrille.xsd('')) + 1) END;

CREATE FUNCTION quadrille.integer_range(name text) RETURNS numrange
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE name
    WHEN 'integer' THEN '(,)'::numrange
    WHEN 'int' THEN '[-2147483648,2147483647]'
    WHEN 'long' THEN '[-9223372036854775808,9223372036854775807]'
    WHEN 'short' THEN '[-32768,32767]'
    WHEN 'byte' THEN '[-128,127]'
    WHEN 'nonNegativeInteger' THEN '[0,)'
    WHEN 'positiveInteger' THEN '[1,)'
    WHEN 'nonPositiveInteger' THEN '(,0]'
    WHEN 'negativeInteger' THEN '(,-1]'
    WHEN 'unsignedLong' THEN '[0,18446744073709551615]'
    WHEN 'unsignedInt' THEN '[0,4294967295]'
    WHEN 'unsignedShort' THEN '[0,65535]'
    WHEN 'unsignedByte' THEN '[0,255]'
END;

-- The kind of a well-formed literal whose datatype has this local name.
CREATE FUNCTION quadrille.xsd_kind(name text) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE name
    WHEN 'string' THEN 50
    WHEN 'double' THEN 13
    WHEN 'float' THEN 12
    WHEN 'integer' THEN 10
    WHEN 'decimal' THEN 11
    WHEN 'boolean' THEN 20
    WHEN 'dateTime' THEN 30
    WHEN 'dateTimeStamp' THEN 30
    WHEN 'date' THEN 31
    WHEN 'time' THEN 32
    WHEN 'gYearMonth' THEN 33
    WHEN 'gYear' THEN 34
    WHEN 'gMonthDay' THEN 35
    WHEN 'gDay' THEN 36
    WHEN 'gMonth' THEN 37
    WHEN 'duration' THEN 40
    WHEN 'yearMonthDuration' THEN 41
    WHEN 'dayTimeDuration' THEN 42
    ELSE CASE WHEN quadrille.integer_range(name) IS NULL THEN 60 ELSE 10 END
END;

-- The term with exactly this lexical form, which may be ill-typed.
CREATE FUNCTION quadrille.literal(lexical text, datatype text) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    name text := quadrille.xsd_name(datatype);
    kind int := quadrille.xsd_kind(name);
    exact numeric;
    approx float8;
BEGIN
    IF kind = 50 THEN
        RETURN (50, lexical, NULL, NULL, NULL, NULL)::quadrille.term;
    ELSIF kind IN (12, 13) THEN
        approx := quadrille.parse_float(lexical, kind);
    ELSIF kind = 60 OR octet_length(lexical) > 10000 THEN
        RETURN CASE WHEN datatype <> 'http://www.w3.org/1999/02/22-rdf-syntax-ns#langString' THEN
            (60, lexical, datatype, NULL, NULL, NULL)::quadrille.term
        END;
    ELSIF kind >= 40 THEN
        RETURN quadrille.parse_duration(lexical, datatype, kind);
    ELSIF kind >= 30 THEN
        RETURN quadrille.parse_moment(lexical, datatype, kind);
    ELSIF kind = 20 THEN
        exact := CASE WHEN lexical IN ('true', '1') THEN 1 WHEN lexical IN ('false', '0') THEN 0 END;
    ELSIF lexical ~ (CASE kind WHEN 10 THEN '^[+-]?[0-9]+$' ELSE '^[+-]?(?:[0-9]+(?:[.][0-9]*)?|[.][0-9]+)$' END) THEN
        exact := CASE WHEN kind = 11 OR quadrille.integer_range(name) @> lexical::numeric THEN lexical::numeric END;
        approx := quadrille.nearest_float(exact, 13);
    END IF;
    RETURN (CASE WHEN exact IS NULL AND approx IS NULL THEN 61 ELSE kind END,
        lexical, datatype, NULL, exact, approx)::quadrille.term;
END $$;

-- NULL in place of a literal that has no value.
CREATE FUNCTION quadrille.if_valued(t quadrille.term) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN t.kind < 60 THEN t END;
END $$;

-- `local` is in seconds since 1970-01-01T00:00:00 in `zone`, which may be NULL.
CREATE FUNCTION quadrille.moment_term(kind int, local numeric, zone int) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN quadrille.if_valued(quadrille.parse_moment(
        quadrille.moment_lexical(kind, trunc(local, least(scale(local), 9900)), zone),
        quadrille.xsd(('[30:37]={dateTime,date,time,gYearMonth,gYear,gMonthDay,gDay,gMonth}'::text[])[kind]),
        kind));
END $$;

CREATE FUNCTION quadrille.duration_term(kind int, months numeric, seconds numeric) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    lexical text := quadrille.duration_lexical(kind, months, trunc(seconds, least(scale(seconds), 9900)));
BEGIN
    RETURN quadrille.if_valued(quadrille.literal(lexical,
        quadrille.xsd(('[40:42]={duration,yearMonthDuration,dayTimeDuration}'::text[])[kind])));
END $$;
