"""The containers that binary formats are built on."""
