DELETE FROM quadrille.leases WHERE expires < clock_timestamp();

-- Two writers who each took one of a partition's last two graphs both saw the other's still there.
SELECT quadrille.retire_if_empty(part) FROM quadrille.partitions WHERE state = 'live' ORDER BY part;
