"""A game that changes between solves."""
