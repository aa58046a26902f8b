CREATE TABLE _store.signatures (
    signature_id INTEGER, run_id INTEGER, signer VARCHAR, role VARCHAR, statement VARCHAR, signature VARCHAR,
    key_fingerprint VARCHAR, created_at TIMESTAMP, created_by VARCHAR, software_version VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
