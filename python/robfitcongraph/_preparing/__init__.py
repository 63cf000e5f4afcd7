"""Steps that come before a fit: they change the table, or choose its df."""
