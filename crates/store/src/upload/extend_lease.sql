INSERT INTO quadrille.leases VALUES ($1, clock_timestamp() + make_interval(secs => $2))
ON CONFLICT (lease) DO UPDATE SET expires = excluded.expires
