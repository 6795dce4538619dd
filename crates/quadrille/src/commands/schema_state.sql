SELECT CASE
    WHEN to_regnamespace('quadrille') IS NULL THEN 'missing'
    WHEN EXISTS (SELECT FROM pg_class WHERE relnamespace = to_regnamespace('quadrille')) THEN 'used'
    ELSE 'empty'
END
