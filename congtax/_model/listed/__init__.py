"""Games whose actions are listed."""
