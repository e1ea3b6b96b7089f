"""Pictures and tables, made from a result alone."""
