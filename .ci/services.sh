#!/bin/bash
# What the steps of .ci/run install and start. Servers live in the step's directory, WORK, and
# listen on Unix sockets there.

retry() {
    "$@" || { sleep 5; "$@"; } || { sleep 30; "$@"; }
}

# Installs those that are missing.
install-debian() {
    local package missing=()
    for package; do
        [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2> /dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    retry apt-get update --quiet
    retry apt-get install --quiet --yes --no-install-recommends "${missing[@]}"
}

# install-conda NAME PACKAGE...: makes $TOOLS/NAME.
install-conda() {
    local prefix=$TOOLS/$1
    shift
    [ "$(cat "$prefix/installed" 2> /dev/null)" != "$*" ] || return 0
    rm -rf "$prefix"
    retry micromamba create --quiet --yes --prefix "$prefix" --channel conda-forge "$@"
    echo "$*" > "$prefix/installed"
}

# as USER COMMAND...
as() {
    local user=$1
    shift
    (cd / && setpriv --reuid="$user" --regid="$(id --group "$user")" --clear-groups "$@")
}

debian-postgres() {
    local versions=(/usr/lib/postgresql/*/bin)
    as postgres "${versions[-1]}/$1" "${@:2}"
}

# start-postgres INITDB_ARGUMENT...: sets POSTGRES_URL.
start-postgres() {
    install --directory --owner=postgres --mode=700 "$WORK/services"
    debian-postgres initdb --pgdata="$WORK/services/data" --encoding=UTF8 --auth=trust --no-sync "$@" > /dev/null
    debian-postgres pg_ctl start --pgdata="$WORK/services/data" --log="$WORK/services/postgres.log" \
        --options="--listen_addresses= --unix_socket_directories=$WORK/services --fsync=off --max_connections=300"
    export POSTGRES_URL="postgresql:///postgres?host=$WORK/services&user=postgres"
}

# In transaction mode, in front of start-postgres's server. Sets PGBOUNCER_URL.
start-pgbouncer() {
    echo '"postgres" ""' > "$WORK/services/users"
    cat > "$WORK/services/pgbouncer.ini" <<INI
[databases]
* = host=$WORK/services
[pgbouncer]
pool_mode = transaction
server_round_robin = 1
max_client_conn = 500
ignore_startup_parameters = extra_float_digits
unix_socket_dir = $WORK/services
auth_type = trust
auth_file = $WORK/services/users
pidfile = $WORK/services/pgbouncer.pid
logfile = $WORK/services/pgbouncer.log
INI
    as postgres /usr/sbin/pgbouncer --daemon "$WORK/services/pgbouncer.ini"
    export PGBOUNCER_URL="$POSTGRES_URL&port=6432"
    retry debian-postgres pg_isready --dbname="$PGBOUNCER_URL"
}

stop-services() {
    [ ! -e "$WORK/services/pgbouncer.pid" ] || kill -QUIT "$(cat "$WORK/services/pgbouncer.pid")" || true
    [ ! -e "$WORK/services/data/postmaster.pid" ] ||
        debian-postgres pg_ctl stop --pgdata="$WORK/services/data" --mode=immediate
}
