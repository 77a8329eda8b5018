"""Costs and games, and their documents."""
