"""How logins have gone: counts from the audit trail, and past thresholds."""
