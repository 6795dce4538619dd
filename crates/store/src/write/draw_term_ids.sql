-- The time-out is for the COPY that follows: it gives way long before a deadlock would be detected.
SELECT ARRAY(SELECT nextval('quadrille.term_ids') FROM generate_series(1, $1::bigint)),
       set_config('lock_timeout', '200ms', true)
