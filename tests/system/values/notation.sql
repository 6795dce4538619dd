-- A short notation for terms: 'integer 1', '@en chat', 'iri urn:a', 'blank b', 'urn:type x'.
CREATE FUNCTION t(notation text) RETURNS quadrille.term LANGUAGE plpgsql STRICT AS $$
DECLARE
    head text := split_part(notation, ' ', 1);
    lexical text := substr(notation, length(head) + 2);
BEGIN
    RETURN CASE
        WHEN head = 'iri' THEN quadrille.iri_term(lexical)
        WHEN head = 'blank' THEN quadrille.blank_term(lexical)
        WHEN head LIKE '@%' THEN quadrille.string_term(lexical, substr(head, 2))
        WHEN head LIKE '%:%' THEN quadrille.literal(lexical, head)
        ELSE quadrille.literal(lexical, quadrille.xsd(head))
    END;
END $$;

CREATE FUNCTION show(t quadrille.term) RETURNS text LANGUAGE plpgsql STRICT AS $$
BEGIN
    RETURN coalesce('@' || t.language, quadrille.xsd_name(quadrille.datatype(t)), t.datatype,
        CASE t.kind WHEN 1 THEN 'blank' WHEN 2 THEN 'iri' END, 'row of nulls') || ' ' || coalesce(t.lexical, '');
END $$;

CREATE FUNCTION show(value text) RETURNS text RETURN '"' || value || '"';
CREATE FUNCTION show(value boolean) RETURNS text RETURN value::text;
CREATE FUNCTION show(value numeric) RETURNS text RETURN value::text;

-- Escaped text from text in which ␀ to ␃ stand for U+0000 to U+0003.
CREATE FUNCTION e(string text) RETURNS text
RETURN replace(replace(replace(replace(string,
    '␀', E'\x01\x02\x02'), '␁', E'\x01\x02\x03'), '␂', E'\x01\x03\x02'), '␃', E'\x01\x03\x03');

-- Whether a computed term is NULL, or has a value and is just what parsing its lexical form gives.
CREATE FUNCTION is_sound(t quadrille.term) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    RETURN num_nulls(t) = 1
        OR t.kind < 60 AND t IS NOT DISTINCT FROM quadrille.literal(t.lexical, quadrille.datatype(t));
END $$;
