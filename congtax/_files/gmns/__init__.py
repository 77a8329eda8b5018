"""GMNS networks."""
