"""Many games: solving them in order on threads or an executor, and the files of a batch."""
