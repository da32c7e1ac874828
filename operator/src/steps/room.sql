-- The store calls ssv_volume.room before it writes. Each node has its own, so Citus must not pass this on.
SET LOCAL citus.enable_ddl_propagation = off;
CREATE SCHEMA ssv_volume;
GRANT USAGE ON SCHEMA ssv_volume TO ssv_builder;

-- Returns how many bytes of the volume are left after a write, or fails if the write does not fit.
CREATE FUNCTION ssv_volume.room(write_bytes bigint) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $function$
DECLARE
  size_and_free_kib bigint[];
  kept_for_log bigint;
  room bigint;
BEGIN
  -- No function of PostgreSQL tells the free space. The program runs in the data folder.
  COPY (SELECT WHERE false) TO PROGRAM 'df -Pk . >/tmp/df.$$ && mv /tmp/df.$$ /tmp/df';
  size_and_free_kib := regexp_match(pg_read_file('/tmp/df'), '\s(\d+) +\d+ +(\d+) +\d+%');
  -- The log may grow somewhat beyond max_wal_size, and always needs room for one more file.
  SELECT greatest(1.25 * pg_size_bytes(current_setting('max_wal_size')) - sum(size), 0)
         + pg_size_bytes(current_setting('wal_segment_size'))
    INTO kept_for_log FROM pg_ls_waldir();
  -- A write goes to the log and to the table.
  room := size_and_free_kib[2] * 1024 - kept_for_log - 2 * write_bytes;
  IF room < 0 THEN
    RAISE disk_full USING MESSAGE = format(
      'no room on a volume of %s, which has %s of data and keeps the rest for the log',
      pg_size_pretty(size_and_free_kib[1] * 1024), pg_size_pretty(pg_database_size(current_database())));
  END IF;
  RETURN coalesce(room, 0);
END
$function$;
