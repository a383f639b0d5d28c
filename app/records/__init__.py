"""What is stored, subject by subject: tables and their queries."""
