"""Tables, maps, plots and the page of a solution."""
