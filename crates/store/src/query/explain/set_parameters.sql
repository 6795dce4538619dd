SELECT set_config('quadrille.parameter_' || place::text, value, true)
FROM unnest($1::text[]) WITH ORDINALITY AS parameter (value, place)
