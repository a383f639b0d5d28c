"""Work on the database as a whole: start-up, backups, a new master key."""
