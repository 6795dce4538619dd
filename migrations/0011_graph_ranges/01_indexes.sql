-- A partition of one graph gets a much smaller index in place of this one.
DO $$
DECLARE
    single integer;
BEGIN
    FOR single IN SELECT part FROM quadrille.partitions WHERE state = 'live' AND most_graphs = 1 LOOP
        EXECUTE format('DROP INDEX IF EXISTS quadrille.quads_%s_gp', single);
    END LOOP;
END $$;
