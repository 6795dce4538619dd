SELECT pg_try_advisory_xact_lock(x'51756164'::integer, 3),
       set_config('idle_in_transaction_session_timeout', '0', true)
