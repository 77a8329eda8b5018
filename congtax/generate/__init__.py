"""Seeded games for benchmarks and experiments, and the paper's hard instances."""

from congtax.generate._families import bundles, placement
from congtax.generate._instance import Instance
from congtax.generate._label_cover import LabelCover, label_cover
from congtax.generate._partition_check import PartitionCheck
from congtax.generate._partitions import PartitionSystem, partition_system
from congtax.generate._planted import load_balancing, worst_case
from congtax.generate._reduction import reduction

__all__ = [
    "Instance",
    "LabelCover",
    "PartitionCheck",
    "PartitionSystem",
    "bundles",
    "label_cover",
    "load_balancing",
    "partition_system",
    "placement",
    "reduction",
    "worst_case",
]
