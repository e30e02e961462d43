"""The triggers with which PostgreSQL itself keeps the entries append-only and without gaps."""

from ledger.store.database import ENTRIES
from ledger.store.entries import STREAM

GAP_CHECK = "dfl_refuse_gap"
# It looks in the table that fired it, whatever the schema is called and whatever the caller's search path.
# Where the plain name leads to that table, the query is written out, since only then is its plan kept.
CREATE_GAP_CHECK = f"""CREATE OR REPLACE FUNCTION {GAP_CHECK}() RETURNS trigger LANGUAGE plpgsql AS $$
    DECLARE low bigint; high bigint; total bigint; own boolean; follows boolean;
    BEGIN
        SELECT min(originator_version), max(originator_version), count(*), bool_and(originator_id = '{STREAM}')
            INTO low, high, total, own FROM added;
        IF to_regclass('{ENTRIES}') = TG_RELID THEN
            follows := EXISTS (SELECT FROM {ENTRIES} WHERE originator_id = '{STREAM}' AND originator_version = low - 1);
        ELSE
            EXECUTE 'SELECT EXISTS (SELECT FROM ' || quote_ident(TG_TABLE_SCHEMA) || '.' || quote_ident(TG_TABLE_NAME)
                || ' WHERE originator_id = $1 AND originator_version = $2)' INTO follows USING '{STREAM}', low - 1;
        END IF;
        IF NOT own OR high - low + 1 <> total OR (low <> 1 AND NOT follows)
        THEN RAISE EXCEPTION 'the entries of a book are append-only' USING ERRCODE = 'check_violation'; END IF;
        RETURN NULL;
    END $$"""
# Release 1 bound the check to the search path of the day, which a renamed schema is not on.
HAS_BOUND_GAP_CHECK = f"""SELECT 1 FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
    WHERE tgrelid = to_regclass('{ENTRIES}') AND proname = '{GAP_CHECK}'
    AND proconfig IS NOT NULL AND pg_has_role(proowner, 'USAGE')"""
CREATE_TRIGGERS = (
    """CREATE OR REPLACE FUNCTION dfl_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN RAISE EXCEPTION 'the entries of a book are append-only'; END $$""",
    CREATE_GAP_CHECK,
    f"""CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {ENTRIES}
        FOR EACH STATEMENT EXECUTE FUNCTION dfl_refuse_change()""",
    f"ALTER TABLE {ENTRIES} ENABLE ALWAYS TRIGGER append_only",
    f"""CREATE OR REPLACE TRIGGER in_sequence AFTER INSERT ON {ENTRIES} REFERENCING NEW TABLE AS added
        FOR EACH STATEMENT EXECUTE FUNCTION {GAP_CHECK}()""",
)
