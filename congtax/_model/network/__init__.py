"""Road networks: games whose actions are all the paths between two zones."""
