-- A count that moves when rows die, as those of an insertion that was rolled back do too; then the oldest transaction
-- that is running, and the next to come.
SELECT (SELECT coalesce(sum(n_tup_del + n_tup_ins), 0)::bigint FROM pg_stat_user_tables
        WHERE schemaname = 'quadrille' AND relname ~ '^(terms|quads_[0-9]+)$'),
       pg_snapshot_xmin(now)::text::bigint, pg_snapshot_xmax(now)::text::bigint
FROM pg_current_snapshot() AS now
