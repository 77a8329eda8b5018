"""TNTP network and node files."""
