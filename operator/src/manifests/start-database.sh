#!/bin/sh
# The command of every database pod. It needs initdb and postgres, and none of an image's own scripts.
set -eu
umask 077
credentials=/etc/ssv/credentials

# The rename makes a half-done initdb harmless.
if [ ! -d "$PGDATA" ]; then
  rm -rf "$PGDATA.new"
  # A node may offer huge pages that the pod may not touch, and initdb would die of a bus error. Before PostgreSQL 16
  # it takes no settings, except from the sample in its folder of templates, so it gets a copy of that folder.
  templates=$(mktemp -d)
  ln -s "$(initdb --show --pgdata "$PGDATA.new" 2>&1 | sed -n 's/^share_path=//p')"/* "$templates"
  { cat "$templates/postgresql.conf.sample"; echo 'huge_pages = off'; } >"$templates/sample"
  mv "$templates/sample" "$templates/postgresql.conf.sample"
  initdb --pgdata "$PGDATA.new" -L "$templates" --username postgres --encoding UTF8 --locale C --auth reject >/dev/null
  mv "$PGDATA.new" "$PGDATA"
fi
chmod 700 "$PGDATA"
rm -f "$PGDATA/postmaster.pid"

# PostgreSQL and libpq refuse secrets that the group can read, as it can in a mounted Secret.
cat "$credentials/tls.key" >/tmp/tls.key
for role in postgres ssv_builder ssv_fetcher ssv_query; do
  echo "*:*:*:$role:$(cat "$credentials/$role.password")"
done >"$PGPASSFILE"
printf '%s\n' 'local all postgres peer' 'hostssl all all all scram-sha-256' >/tmp/pg_hba.conf

preload=
if postgres -c shared_preload_libraries=citus -C shared_memory_size >/dev/null 2>&1; then preload=citus; fi
wal_mib=$(df -Pk "$PGDATA" | awk 'END { mib = int($2 / 8192); print (mib < 32 ? 32 : (mib > 4096 ? 4096 : mib)) }')
set -- -c "shared_preload_libraries=$preload" -c max_connections=300 -c max_prepared_transactions=600 \
  -c "shared_buffers=$((MEMORY_MIB > 512 ? MEMORY_MIB / 4 : 128))MB" -c huge_pages=off -c jit=off \
  -c min_wal_size=32MB -c "max_wal_size=${wal_mib}MB" -c password_encryption=scram-sha-256 -c log_checkpoints=off

# Passwords follow the Secret at every start, so a new Secret works on an old volume.
while IFS=: read -r _ _ _ role password; do
  echo "DO 'BEGIN IF to_regrole(''$role'') IS NULL THEN CREATE ROLE $role; END IF; END'"
  echo "ALTER ROLE $role LOGIN PASSWORD '$password'"
done <"$PGPASSFILE" |
  postgres --single "$@" -c exit_on_error=on -c log_min_error_statement=panic -c log_statement=none \
    -c log_min_duration_statement=-1 template1 >/dev/null

postgres "$@" -c listen_addresses='*' -c unix_socket_directories=/tmp -c hba_file=/tmp/pg_hba.conf \
  -c ssl=on -c "ssl_cert_file=$credentials/tls.crt" -c ssl_key_file=/tmp/tls.key \
  -c "citus.node_conninfo=sslmode=verify-full sslrootcert=$credentials/tls.crt" \
  -c client_connection_check_interval=2s -c tcp_keepalives_idle=20 -c tcp_keepalives_interval=5 \
  -c tcp_keepalives_count=4 &
server=$!

# On SIGTERM, PostgreSQL would wait for its clients to leave.
trap 'kill -INT "$server"; wait "$server"; exit' TERM INT
wait "$server"
