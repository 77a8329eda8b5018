"""What the solvers return. A result stands alone: it does not hold on to its game."""
