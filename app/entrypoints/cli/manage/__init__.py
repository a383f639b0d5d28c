"""Commands that manage a running server: people, models, galleries, keys, the audit trail."""
