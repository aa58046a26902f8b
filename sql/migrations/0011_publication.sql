-- Empty, except in a published copy.
CREATE TABLE _store.publication (
    copy_of VARCHAR, published_at TIMESTAMP, published_by VARCHAR, is_tagged_only BOOLEAN, has_source_files BOOLEAN,
    last_load_id INTEGER, newest_digest VARCHAR
);
