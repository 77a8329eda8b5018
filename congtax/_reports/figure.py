"""The paper's Figure 1: ρ of ℓ(x) = a·x^d + b against a/b, for d = 4 and d = 1."""

import io
from typing import TYPE_CHECKING

import numpy as np

from congtax._analysis.factors import rho
from congtax._base import checks
from congtax._base.atomic import write_file
from congtax._base.checks import PathLike, as_path
from congtax._base.errors import InputError
from congtax._model.costs import Power

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf", "eps")
# The largest a/b among each network's links, as the paper gives it, and the paper's colour.
NETWORKS = {
    "Austin": (3.26662634436557e-17, "green"),
    "Sioux Falls": (2.76999999920885e-16, "red"),
    "Anaheim": (1.42889803383631e-14, "blue"),
    "Chicago": (2.18032536901292e-11, "darkorange"),
    "Berlin-Center": (9.8808847473199e-07, "magenta"),
}


def draw_figure() -> "Figure":
    try:
        from matplotlib.figure import Figure  # not pyplot, which would look for a display
    except ImportError:
        raise InputError("Figure 1 needs matplotlib; run pip install 'congtax[plot]'") from None
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    roads, affine = figure.subplots(1, 2)
    panels = (
        (roads, "BPR", 4, np.logspace(-18, -4, 141)),
        (affine, "Affine", 1, np.linspace(0, 1, 101)),
    )
    for axes, name, degree, ratios in panels:
        axes.plot(ratios, [rho(Power(ratio, degree, 1)) for ratio in ratios], color="black")
        axes.set(title=f"{name} resource costs", xlabel=r"$\max_r\, a_r/b_r$", ylim=(0.8, 1.7))
        axes.set_ylabel(r"$\rho$", rotation=0, labelpad=10)
    roads.set(xscale="log", xlim=(1e-17, 1e-4))
    affine.set(xlim=(0, 1))
    for place, (name, (ratio, colour)) in enumerate(NETWORKS.items()):
        point = ratio, rho(Power(ratio, 4, 1))
        roads.plot(*point, "o", color=colour, fillstyle="none", markeredgewidth=2, label=name)
        offset = (-8, -18 if place % 2 else 10) if point[1] < 1.1 else (-20, -26)
        roads.annotate(name, point, offset, textcoords="offset points", color=colour, size=9)
    return figure


def save_figure(path: PathLike) -> None:
    target, image = as_path(path), io.BytesIO()
    kind = checks.one_of("the figure's suffix", target.suffix[1:].lower(), FORMATS)
    draw_figure().savefig(image, format=kind, dpi=150)
    write_file(target, image.getvalue())
