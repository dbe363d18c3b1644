-- One row. A writer locks it first, and takes the keys of its new rows from it.
-- `structure` rises with each write that changes more than records.
CREATE TABLE counter (next_key BIGINT NOT NULL, structure BIGINT NOT NULL);
INSERT INTO counter VALUES (1, 0);

CREATE TABLE entity (
    key {key},
    id {bytes} NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    owner_key BIGINT REFERENCES entity,
    project_key BIGINT REFERENCES entity,
    lifecycle TEXT NOT NULL,
    version INTEGER NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    created_by TEXT NOT NULL,
    updated_by TEXT NOT NULL,
    reason TEXT,
    tombstone TEXT,
    minted_pid {bytes},
    profile TEXT NOT NULL,
    assigned_profile TEXT,
    edited BOOLEAN NOT NULL,
    sort_name {bytes} NOT NULL,
    folded_names {bytes} NOT NULL,
    date {bytes} NOT NULL,
    access_rights TEXT,
    is_private BOOLEAN NOT NULL,
    hides_until {bytes},
    restriction TEXT,
    metadata TEXT NOT NULL,
    origin TEXT,
    CHECK (kind NOT IN ('dataset', 'record') OR (owner_key IS NOT NULL AND project_key IS NOT NULL))
);
CREATE INDEX entity_by_kind ON entity (kind, key);
CREATE INDEX entity_by_kind_id ON entity (kind, id);
CREATE INDEX entity_by_kind_name ON entity (kind, sort_name, key);
CREATE INDEX entity_by_kind_date ON entity (kind, date, key);
CREATE INDEX entity_by_kind_update ON entity (kind, updated_at, key);
-- With what the read rule needs, so that a page of keys reads no row.
CREATE INDEX entity_by_owner ON entity (owner_key, kind, key, lifecycle, is_private, project_key);
CREATE INDEX entity_by_owner_name ON entity (owner_key, kind, sort_name, key);
CREATE INDEX entity_by_project ON entity (project_key, kind, key);
CREATE INDEX entity_by_project_name ON entity (project_key, kind, sort_name, key);
CREATE INDEX entity_in_draft ON entity (project_key, owner_key) WHERE lifecycle = 'draft';
CREATE INDEX entity_under_embargo ON entity (hides_until) WHERE hides_until IS NOT NULL;
CREATE INDEX entity_restricted ON entity (restriction) WHERE restriction IS NOT NULL;

CREATE TABLE member (
    key {key},
    holder_key BIGINT NOT NULL REFERENCES entity ON DELETE CASCADE,
    holder_kind TEXT NOT NULL,
    id {bytes} NOT NULL,
    entity_key BIGINT REFERENCES entity,
    kind TEXT,
    rank BIGINT NOT NULL,
    position BIGINT NOT NULL,
    role TEXT,
    location TEXT,
    description TEXT,
    datatype TEXT,
    ontology TEXT,
    extras TEXT,
    date_added BIGINT,
    date_updated BIGINT,
    pinned_version INTEGER,
    since INTEGER NOT NULL,
    UNIQUE (holder_key, id)
);
CREATE INDEX member_in_order ON member (holder_key, rank, key);
CREATE INDEX member_by_kind ON member (holder_key, kind, rank, key);
CREATE INDEX member_by_entity ON member (entity_key, holder_key);
CREATE INDEX member_by_id ON member (id, holder_key);
CREATE INDEX member_by_position ON member (holder_key, position, rank) WHERE position >= 0;
CREATE UNIQUE INDEX member_of_one_umbrella ON member (id)
    WHERE holder_kind = 'umbrellaProject' AND kind = 'project';

-- The places that members had, from one version of the holder up to another.
CREATE TABLE former_member (
    key BIGINT NOT NULL,
    holder_key BIGINT NOT NULL REFERENCES entity ON DELETE CASCADE,
    id {bytes} NOT NULL,
    entity_key BIGINT REFERENCES entity ON DELETE CASCADE,
    kind TEXT,
    rank BIGINT NOT NULL,
    role TEXT,
    location TEXT,
    description TEXT,
    datatype TEXT,
    ontology TEXT,
    extras TEXT,
    date_added BIGINT,
    date_updated BIGINT,
    pinned_version INTEGER,
    since INTEGER NOT NULL,
    until INTEGER NOT NULL,
    PRIMARY KEY (holder_key, until, key)
) {clustered};
CREATE INDEX former_member_by_entity ON former_member (entity_key);

CREATE TABLE revision (
    key BIGINT NOT NULL REFERENCES entity ON DELETE CASCADE,
    version INTEGER NOT NULL,
    owner_key BIGINT,
    project_key BIGINT,
    lifecycle TEXT NOT NULL,
    updated_at BIGINT NOT NULL,
    created_by TEXT NOT NULL,
    updated_by TEXT NOT NULL,
    reason TEXT,
    is_private BOOLEAN NOT NULL,
    tombstone TEXT,
    minted_pid TEXT,
    metadata TEXT NOT NULL,
    PRIMARY KEY (key, version)
);

-- The change log, in the order of commits. It outlives a deleted draft, so it has no foreign key.
CREATE TABLE change (
    seq {key},
    action TEXT NOT NULL,
    key BIGINT NOT NULL,
    id TEXT NOT NULL,
    kind TEXT NOT NULL,
    version INTEGER NOT NULL,
    lifecycle TEXT NOT NULL,
    owner_key BIGINT,
    project_key BIGINT,
    created_by TEXT NOT NULL,
    is_private BOOLEAN NOT NULL,
    under_embargo BOOLEAN NOT NULL,
    left_project_key BIGINT
);
CREATE INDEX change_by_entity ON change (key, seq);
CREATE INDEX change_by_project ON change (project_key, seq);
CREATE INDEX change_by_left_project ON change (left_project_key, seq) WHERE left_project_key IS NOT NULL;

-- When the changes up to a number were committed.
CREATE TABLE commit_time (last_seq {key}, at BIGINT NOT NULL);
CREATE INDEX commit_by_time ON commit_time (at, last_seq);

CREATE TABLE term (
    entity_key BIGINT NOT NULL REFERENCES entity ON DELETE CASCADE,
    field TEXT NOT NULL,
    value {bytes} NOT NULL,
    PRIMARY KEY (entity_key, field, value)
) {clustered};
CREATE INDEX term_by_value ON term (field, value, entity_key);

{search}

CREATE TABLE rollup (
    container_key BIGINT NOT NULL REFERENCES entity ON DELETE CASCADE,
    facet TEXT NOT NULL,
    value {bytes} NOT NULL,
    variant {bytes} NOT NULL,
    gate {bytes} NOT NULL,
    body TEXT NOT NULL,
    records BIGINT NOT NULL,
    entities BIGINT NOT NULL,
    PRIMARY KEY (container_key, facet, value, variant, gate)
) {clustered};
CREATE INDEX rollup_by_frequency ON rollup (container_key, facet, records DESC, entities DESC, value)
    WHERE variant = '';
CREATE INDEX rollup_by_value ON rollup (facet, value) WHERE variant = '';
CREATE INDEX rollup_emptied ON rollup (entities) WHERE entities = 0;

-- The published records of a dataset, of a project, or under 0 of all.
CREATE TABLE record_count (key {key}, count BIGINT NOT NULL);

CREATE TABLE source (
    key {key},
    format TEXT NOT NULL,
    id {bytes} NOT NULL,
    envelope TEXT NOT NULL,
    UNIQUE (id, format)
);

CREATE TABLE source_entry (
    source_key BIGINT NOT NULL REFERENCES source,
    entity_key BIGINT NOT NULL REFERENCES entity,
    position BIGINT NOT NULL,
    hash TEXT NOT NULL,
    dropped BOOLEAN NOT NULL,
    PRIMARY KEY (entity_key, source_key)
) {clustered};
CREATE INDEX source_entry_in_order ON source_entry (source_key, position, entity_key);

CREATE TABLE token (
    name {bytes} PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE,
    role TEXT NOT NULL,
    projects TEXT NOT NULL,
    datasets TEXT NOT NULL,
    access_roles TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT,
    revoked_at BIGINT
);

CREATE TABLE profile (name {bytes} PRIMARY KEY, definition TEXT NOT NULL);
