"""Seeded games for benchmarks and experiments."""

from congtax.generate._families import bundles, placement

__all__ = ["bundles", "placement"]
