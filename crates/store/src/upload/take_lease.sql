-- The lock waits for a compaction that has already looked for leases.
INSERT INTO quadrille.leases
SELECT $1, clock_timestamp() + make_interval(secs => $2) FROM quadrille.lock_store(false)
