"""Plants in the database: load, store, snapshots, copies and backups."""
