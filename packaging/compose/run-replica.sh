#!/bin/sh
# Copies the primary at PGHOST on the first start, and then follows it.
set -eu

if [ ! -e "$PGDATA/PG_VERSION" ]; then
    rm -rf "$PGDATA.new"
    pg_basebackup --username=replicator --pgdata="$PGDATA.new" --write-recovery-conf --checkpoint=fast
    mv -T "$PGDATA.new" "$PGDATA"
fi
exec postgres "$@"
