"""Creating, checking and revoking API keys."""
