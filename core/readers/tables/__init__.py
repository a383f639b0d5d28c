"""From text or arrays to columns, and from columns to a recording."""
