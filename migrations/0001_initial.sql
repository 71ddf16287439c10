-- Times are RFC 3339 UTC with six decimals, so they sort as text. An owner is a token's name, or
-- NULL for what was made while the service was open.

-- Revoked tokens stay, so that revoking the last one does not reopen the service.
CREATE TABLE tokens (
    hash       BLOB PRIMARY KEY,
    name       TEXT NOT NULL,
    admin      INTEGER NOT NULL,
    created_at TEXT NOT NULL,
    revoked_at TEXT
) STRICT;
CREATE UNIQUE INDEX tokens_in_force ON tokens (name) WHERE revoked_at IS NULL;

CREATE TABLE datasets (
    id          TEXT PRIMARY KEY,
    owner       TEXT,
    shared      INTEGER NOT NULL,
    name        TEXT,
    created_at  TEXT NOT NULL,
    content     TEXT NOT NULL,    -- names its chunks
    bytes       INTEGER NOT NULL,
    description TEXT NOT NULL     -- JSON
) STRICT;

CREATE TABLE jobs (
    id              TEXT PRIMARY KEY,
    owner           TEXT,
    shared          INTEGER NOT NULL,
    dataset         TEXT NOT NULL REFERENCES datasets (id),
    reference       TEXT REFERENCES datasets (id),
    status          TEXT NOT NULL CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    attempts        INTEGER NOT NULL,
    work_estimate   REAL NOT NULL,
    memory_estimate INTEGER NOT NULL,
    idempotency_key TEXT,
    request_hash    BLOB,
    created_at      TEXT NOT NULL,
    started_at      TEXT,
    finished_at     TEXT,
    content         TEXT,         -- names its chunks, once it has succeeded
    -- The rest is JSON.
    spec            TEXT NOT NULL,
    warnings        TEXT NOT NULL,
    progress        TEXT NOT NULL,
    summary         TEXT,
    error           TEXT,
    metrics         TEXT
) STRICT;
-- All that lists, recovery and expiry ask of a job, so that they do not read the wide rows they pass over.
CREATE INDEX jobs_in_brief ON jobs (id, owner, shared, status, dataset, reference, finished_at);
CREATE INDEX jobs_by_dataset ON jobs (dataset);
CREATE INDEX jobs_by_reference ON jobs (reference) WHERE reference IS NOT NULL;
CREATE UNIQUE INDEX jobs_by_key ON jobs (idempotency_key, coalesce(owner, '')) WHERE idempotency_key IS NOT NULL;

-- Tables and results, cut small enough that no transaction is long.
CREATE TABLE chunks (
    content  TEXT NOT NULL,
    part     TEXT NOT NULL,
    position INTEGER NOT NULL,
    bytes    BLOB NOT NULL,
    UNIQUE (content, part, position)
) STRICT;

-- Content that no dataset or job names: still being written, abandoned, or deleted and not yet swept.
CREATE TABLE loose_content (
    content TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TRIGGER dataset_deleted AFTER DELETE ON datasets BEGIN
    INSERT INTO loose_content VALUES (old.content);
END;

CREATE TRIGGER job_deleted AFTER DELETE ON jobs WHEN old.content IS NOT NULL BEGIN
    INSERT INTO loose_content VALUES (old.content);
END;
