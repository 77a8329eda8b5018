"""Correlated equilibria, by Jiang and Leyton-Brown's method."""
