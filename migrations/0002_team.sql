-- Tags and notes, what lists search, and what each owner stores.

-- `tags` is a JSON array. The `search_` columns hold a label as a search compares it: in lower case and without accents,
-- which SQL cannot do. The service fills them in at its start, for each row whose `search_name` is NULL.
ALTER TABLE datasets ADD COLUMN tags TEXT NOT NULL DEFAULT '[]';
ALTER TABLE datasets ADD COLUMN note TEXT;
ALTER TABLE datasets ADD COLUMN search_name TEXT;
ALTER TABLE datasets ADD COLUMN search_note TEXT NOT NULL DEFAULT '';
ALTER TABLE datasets ADD COLUMN search_tags TEXT NOT NULL DEFAULT '';    -- each between two commas

ALTER TABLE jobs ADD COLUMN tags TEXT NOT NULL DEFAULT '[]';
ALTER TABLE jobs ADD COLUMN note TEXT;
ALTER TABLE jobs ADD COLUMN search_name TEXT;
ALTER TABLE jobs ADD COLUMN search_note TEXT NOT NULL DEFAULT '';
ALTER TABLE jobs ADD COLUMN search_tags TEXT NOT NULL DEFAULT '';
-- A copy of its dataset's `search_name`, which spares a search a lookup for each job that it passes over.
ALTER TABLE jobs ADD COLUMN search_dataset TEXT;

CREATE TRIGGER dataset_renamed AFTER UPDATE OF search_name ON datasets WHEN new.search_name IS NOT old.search_name BEGIN
    UPDATE jobs SET search_dataset = new.search_name WHERE dataset = new.id;
END;

-- All that lists, recovery and expiry ask of a row, so that they do not read the wide rows they pass over.
DROP INDEX jobs_in_brief;
CREATE INDEX jobs_in_brief ON jobs (
    id, shared, owner, status, search_name, search_dataset, search_tags, search_note, created_at, dataset, reference, finished_at
);
CREATE INDEX datasets_in_brief ON datasets (id, shared, owner, search_name, search_tags, search_note, created_at);

-- The bytes of each owner's tables and results. What was made while the service was open is under ''.
CREATE TABLE owners (
    name         TEXT PRIMARY KEY,
    stored_bytes INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

INSERT INTO owners
SELECT coalesce(owner, ''), sum(size) FROM (
    SELECT owner, bytes + octet_length(description) AS size FROM datasets
    UNION ALL
    SELECT owner, length(bytes) FROM jobs JOIN chunks USING (content)
) GROUP BY 1;

CREATE TRIGGER dataset_counted AFTER INSERT ON datasets BEGIN
    INSERT INTO owners VALUES (coalesce(new.owner, ''), new.bytes + octet_length(new.description))
    ON CONFLICT DO UPDATE SET stored_bytes = stored_bytes + excluded.stored_bytes;
END;

CREATE TRIGGER dataset_uncounted AFTER DELETE ON datasets BEGIN
    UPDATE owners SET stored_bytes = stored_bytes - old.bytes - octet_length(old.description)
    WHERE name = coalesce(old.owner, '');
END;

CREATE TRIGGER results_counted AFTER UPDATE OF content ON jobs WHEN old.content IS NULL AND new.content IS NOT NULL BEGIN
    INSERT INTO owners VALUES (coalesce(new.owner, ''), (SELECT coalesce(sum(length(bytes)), 0) FROM chunks WHERE content = new.content))
    ON CONFLICT DO UPDATE SET stored_bytes = stored_bytes + excluded.stored_bytes;
END;

-- The chunks are still there, since they are swept later.
CREATE TRIGGER results_uncounted AFTER DELETE ON jobs WHEN old.content IS NOT NULL BEGIN
    UPDATE owners SET stored_bytes = stored_bytes - (SELECT coalesce(sum(length(bytes)), 0) FROM chunks WHERE content = old.content)
    WHERE name = coalesce(old.owner, '');
END;
