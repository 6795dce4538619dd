-- The life of a partition: staged (a table of its own), live (attached), retired, dropped.

CREATE OR REPLACE FUNCTION quadrille.random_stamp() RETURNS bigint LANGUAGE sql VOLATILE
RETURN uuid_hash_extended(gen_random_uuid(), 0);

CREATE OR REPLACE FUNCTION quadrille.partition_table(part integer) RETURNS text LANGUAGE sql IMMUTABLE
RETURN 'quadrille.quads_' || part::text;

-- The table lacks the columns that will be alike in all its rows, until `add_constant_columns`.
CREATE OR REPLACE FUNCTION quadrille.stage_narrow_partition(lease uuid, part integer, has_several_graphs boolean)
RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO quadrille.partitions (part, state, lease) VALUES (part, 'staged', lease);
    -- Autovacuum would only stand in the way until it is attached.
    EXECUTE format(
        'CREATE TABLE %s (s bigint NOT NULL, p bigint NOT NULL, o bigint NOT NULL %s) WITH (autovacuum_enabled = false)',
        quadrille.partition_table(part), CASE WHEN has_several_graphs THEN ', graph_id bigint NOT NULL' END);
    -- Without it, a publication for all tables would forbid deleting.
    EXECUTE format('ALTER TABLE %s REPLICA IDENTITY FULL', quadrille.partition_table(part));
    RETURN part;
END $$;

-- For the rows that are there already, PostgreSQL stores an added column's default once, and keeps it when the default is
-- dropped. The check spares ATTACH a scan.
CREATE OR REPLACE FUNCTION quadrille.add_constant_columns(part integer, only_graph bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER TABLE %1$s %2$s ADD part integer NOT NULL DEFAULT %3$s CHECK (part = %3$s)',
                   quadrille.partition_table(part), 'ADD graph_id bigint NOT NULL DEFAULT ' || only_graph || ',', part);
    EXECUTE format('ALTER TABLE %s ALTER graph_id DROP DEFAULT, ALTER part DROP DEFAULT', quadrille.partition_table(part));
END $$;

CREATE OR REPLACE FUNCTION quadrille.stage_partition(
    lease uuid, part integer DEFAULT nextval('quadrille.partition_ids')
) RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
    PERFORM quadrille.add_constant_columns(quadrille.stage_narrow_partition(lease, part, true), NULL);
    RETURN part;
END $$;

-- The statements that index a partition, the slowest first. One of several graphs is also indexed by
-- graph. `| 0` and `# 0` change no value: they let a statement choose an index by how it spells a
-- column, as crates/compiler/src/emit/indexes.rs does.
--
-- Only partition 0 leaves room in its index pages; the others are built once, from sorted rows.
CREATE OR REPLACE FUNCTION quadrille.partition_indexes(part integer, has_several_graphs boolean)
RETURNS TABLE (name text, statement text) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT format('quadrille.quads_%s_%s', part, suffix),
           format('CREATE %s quads_%s_%s ON %s %s', kind, part, suffix, quadrille.partition_table(part), keys)
               || CASE WHEN keys ^@ '(' THEN format(' WITH (fillfactor = %s)', CASE part WHEN 0 THEN 90 ELSE 100 END) ELSE '' END
    FROM (VALUES ('UNIQUE INDEX', 'spog', '(s, p, o, graph_id)', true),
                 ('INDEX', 'posg', '(p, o, s, graph_id)', true),
                 ('INDEX', 'gspo', '((graph_id # 0), (s | 0), (p | 0), (o | 0))', has_several_graphs),
                 ('INDEX', 'og', '(o, (graph_id | 0))', has_several_graphs),
                 ('INDEX', 'gpo', '(graph_id, p, (o | 0))', has_several_graphs),
                 ('INDEX', 'o', '(o)', NOT has_several_graphs),
                 ('INDEX', 'g', 'USING brin (graph_id)', NOT has_several_graphs)) AS indexes (kind, suffix, keys, is_wanted)
    WHERE is_wanted;
END;

-- Builds the indexes that a partition lacks for the graphs that the catalog places in it.
CREATE OR REPLACE FUNCTION quadrille.index_partition(part integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    has_several_graphs constant boolean := coalesce(
        (SELECT p.most_graphs FROM quadrille.partitions p WHERE p.part = index_partition.part),
        (SELECT count(*) FROM quadrille.graphs g WHERE g.part = index_partition.part)) > 1 OR part = 0;
    missing text;
BEGIN
    FOR missing IN
        SELECT statement FROM quadrille.partition_indexes(part, has_several_graphs) WHERE to_regclass(name) IS NULL
    LOOP
        EXECUTE missing;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION quadrille.attach_partition(staged integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM quadrille.index_long_texts(staged);
    -- The stamp first: whoever changes the list of partitions queues here, in one order.
    UPDATE quadrille.store SET stamp = quadrille.random_stamp();
    UPDATE quadrille.partitions
    SET state = 'live', since = clock_timestamp(), lease = NULL,
        most_graphs = CASE WHEN staged <> 0 THEN (SELECT count(*) FROM quadrille.graphs WHERE part = staged) END
    WHERE part = staged;
    EXECUTE format('ALTER TABLE %s RESET (autovacuum_enabled)', quadrille.partition_table(staged));
    EXECUTE format('ALTER TABLE quadrille.quads ATTACH PARTITION %s FOR VALUES IN (%s)',
                   quadrille.partition_table(staged), staged);
END $$;

-- Retires a partition in which the catalog places no graph, and says whether it did. Graphs enter
-- only partition 0 and staged ones, so a partition that is seen empty stays empty.
CREATE OR REPLACE FUNCTION quadrille.retire_if_empty(candidate integer) RETURNS boolean LANGUAGE plpgsql
SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF candidate = 0 OR EXISTS (SELECT FROM quadrille.graphs WHERE part = candidate) THEN
        RETURN false;
    END IF;
    UPDATE quadrille.store SET stamp = quadrille.random_stamp();
    UPDATE quadrille.partitions SET state = 'retired', since = clock_timestamp()
    WHERE part = candidate AND state = 'live';
    RETURN true;
END $$;
