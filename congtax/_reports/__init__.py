"""Tables and maps of a solution, for other programs to read."""
