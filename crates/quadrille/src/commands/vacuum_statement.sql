SELECT 'VACUUM (ANALYZE) ' || string_agg(format('quadrille.%I', relname), ', ')
FROM pg_class
WHERE relnamespace = 'quadrille'::regnamespace AND relkind = 'r'
