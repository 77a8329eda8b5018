"""Drawing on matplotlib axes. Nothing here imports matplotlib until it is called."""
