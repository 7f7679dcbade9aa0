"""From files to tables: discovery, the readers, the store and its SQL."""
