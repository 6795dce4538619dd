SET LOCAL search_path = pg_catalog;
SET LOCAL client_min_messages = warning;
SET LOCAL standard_conforming_strings = on;
SET LOCAL statement_timeout = 0;

-- Servers that start at once take turns.
SELECT pg_advisory_xact_lock(x'51756164'::integer, 0);

-- CREATE SCHEMA IF NOT EXISTS needs a right on the database even if the schema is there.
DO $$ BEGIN
    IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'quadrille') THEN
        CREATE SCHEMA quadrille;
    END IF;
END $$;

CREATE TABLE IF NOT EXISTS quadrille.migrations (
    name text COLLATE "C" PRIMARY KEY,
    checksum text COLLATE "C" NOT NULL,
    applied timestamptz NOT NULL DEFAULT now()
);
