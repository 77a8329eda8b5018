"""What the plots share: axes, colours, and text that matplotlib leaves as it is."""

from functools import cache
from typing import TYPE_CHECKING, Any

from congtax._base.errors import InputError, quote
from congtax._reports.wording import amount

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart.
TAXED, UNTAXED, BEST, BOUND, FAINT = "#0072b2", "#e69f00", "#009e73", "#5f6b76", "#dde1e5"
LIMIT, OVER = "#1c242b", "#d55e00"
_WIDE_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
    *("Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Arial Unicode MS"),
)


def require_matplotlib(purpose: str = "Plotting") -> None:
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise InputError(f"{purpose} needs matplotlib; run pip install 'congtax[plot]'") from None


def axes_for(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    """The caller's axes, or those of a new pyplot figure."""
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax is {quote(ax)}; give one matplotlib Axes, or None")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def literal() -> dict[str, Any]:
    """Text properties for users' names: no $...$ or TeX, and fonts for other scripts."""
    from matplotlib import rcParams

    families = [*rcParams["font.family"], *_fallback_fonts()]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


@cache
def _fallback_fonts() -> list[str]:
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist}
    return [name for name in _WIDE_FONTS if name in installed]


def tick(value: float, _: object = None) -> str:
    return amount(value, 6) if abs(value) < 1e10 else f"{value:.4g}"


def nothing(ax: "Axes", reason: str) -> "Axes":
    ax.set_axis_off()
    ax.text(0.5, 0.5, reason, color=BOUND, ha="center", va="center", transform=ax.transAxes)
    return ax
