"""Plots of a solution, and the page that holds them all. They need `pip install 'congtax[plot]'`.

Each plot draws on the matplotlib axes given as `ax` and returns them. Only when there are none
does it use pyplot, to open a new figure.
"""

from congtax._reports.page import save_report
from congtax._reports.plots.bounds import convergence, scale
from congtax._reports.plots.maps import load_change_map, toll_map
from congtax._reports.plots.resources import loads, tax_curves

__all__ = [
    "convergence",
    "load_change_map",
    "loads",
    "save_report",
    "scale",
    "tax_curves",
    "toll_map",
]
