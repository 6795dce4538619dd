-- XPath's casts. The result is always in canonical form.

-- A float or double that is neither very large nor very small is written like a decimal.
CREATE FUNCTION quadrille.cast_to_string(t quadrille.term) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE
        WHEN t.kind >= 50 OR t.kind = 2 THEN t.lexical
        WHEN t.kind IN (10, 11) THEN trim_scale(t.exact)::text
        WHEN t.kind IN (12, 13) THEN CASE
            WHEN t.approx = 0 THEN t.approx::text
            WHEN abs(quadrille.number(t)) <@ numrange(1e-6, 1e6) THEN quadrille.number(t)::text
            ELSE (quadrille.unary_plus(t)).lexical
        END
        WHEN t.kind = 20 THEN (t.exact = 1)::text
        WHEN t.kind >= 40 THEN quadrille.duration_lexical(
            t.kind, quadrille.duration_months(t.lexical), quadrille.duration_seconds(t.lexical))
        WHEN t.kind >= 30 THEN quadrille.moment_lexical(
            t.kind, quadrille.local_seconds(t), quadrille.zone_of(t.lexical))
    END;
END $$;

-- Converts a value to the primary type of another kind.
CREATE FUNCTION quadrille.convert_value(t quadrille.term, kind int) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF t.kind BETWEEN 10 AND 20 THEN
        RETURN CASE
            WHEN kind = 20 THEN quadrille.boolean_term(quadrille.ebv(t))
            WHEN t.exact IS NOT NULL THEN quadrille.number_term(kind, t.exact)
            WHEN kind = 10 AND abs(t.approx) < 9e18 THEN quadrille.integer_term(trunc(t.approx)::bigint)
            WHEN kind = 10 AND quadrille.is_finite(t.approx) THEN quadrille.integer_term(quadrille.float_digits(t.approx))
            ELSE quadrille.number_like(kind, quadrille.number(t), t.approx)
        END;
    END IF;
    RETURN CASE
        WHEN kind BETWEEN 30 AND 37 AND (t.kind IN (kind, 30) OR t.kind = 31 AND kind <> 32) THEN
            quadrille.moment_term(kind, quadrille.local_seconds(t), quadrille.zone_of(t.lexical))
        WHEN kind BETWEEN 40 AND 42 AND t.kind BETWEEN 40 AND 42 THEN quadrille.duration_term(kind,
            CASE kind WHEN 42 THEN 0 ELSE quadrille.duration_months(t.lexical) END,
            CASE kind WHEN 41 THEN 0 ELSE quadrille.duration_seconds(t.lexical) END)
    END;
END $$;

CREATE FUNCTION quadrille.cast_to(t quadrille.term, datatype text) RETURNS quadrille.term
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    name text := quadrille.xsd_name(datatype);
    kind int := quadrille.xsd_kind(name);
BEGIN
    IF kind = 50 THEN
        RETURN CASE WHEN t.kind = 50 THEN t ELSE quadrille.string_term(quadrille.cast_to_string(t), NULL) END;
    ELSIF t.kind = 50 AND kind = 13 THEN
        RETURN quadrille.double_term(quadrille.parse_float(btrim(t.lexical, E' \t\r\n'), 13));
    ELSIF t.kind = 50 AND kind = 12 THEN
        RETURN quadrille.float_term(quadrille.parse_float(btrim(t.lexical, E' \t\r\n'), 12));
    ELSIF t.kind = 50 AND name IN ('integer', 'decimal') AND octet_length(t.lexical) < 100
        AND t.lexical ~ (CASE kind WHEN 10 THEN '^-?[0-9]+$' ELSE '^-?[0-9]+(?:[.][0-9]+)?$' END)
    THEN
        -- The usual spelling needs no term in between.
        RETURN quadrille.number_term(kind, t.lexical::numeric);
    ELSIF t.kind = 50 THEN
        t := quadrille.literal(btrim(t.lexical, E' \t\r\n'), datatype);
    END IF;
    t := quadrille.convert_value(t, kind);
    -- A derived type has to check its range.
    RETURN CASE WHEN t.datatype = datatype THEN t ELSE quadrille.if_valued(quadrille.literal(t.lexical, datatype)) END;
END $$;
