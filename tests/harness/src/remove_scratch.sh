#!/bin/sh
# Once standard input closes: stops the PostgreSQL servers below the directory $1, and removes it.
read -r _
find "$1" -name postmaster.pid | while read -r file; do
    pid=$(head -n 1 "$file")
    # The id that a killed server left may belong to another process by now.
    if [ -d /proc/self ]; then
        [ "$(readlink "/proc/$pid/cwd")" = "$(cd "${file%/*}" && pwd -P)" ] || continue
    fi
    kill -QUIT "$pid" || continue
    tries=100
    while [ -e "$file" ] && [ $((tries -= 1)) -gt 0 ]; do sleep 0.05; done
done
rm -rf "$1"
