UPDATE quadrille.leases SET expires = clock_timestamp() + make_interval(secs => $2) WHERE lease = $1
