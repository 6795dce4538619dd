-- The quads of a compiled DELETE/INSERT, with ids for the terms that it has computed.
SELECT inserts,
       coalesce(g, quadrille.intern(new_g)), coalesce(s, quadrille.intern(new_s)),
       coalesce(p, quadrille.intern(new_p)), coalesce(o, quadrille.intern(new_o))
FROM (
{compiled}
) AS matched
