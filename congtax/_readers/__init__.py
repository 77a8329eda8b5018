"""From files to games."""
