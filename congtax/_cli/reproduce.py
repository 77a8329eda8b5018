"""`congtax reproduce`."""

import click

import congtax
from congtax._cli.output import columns, number, say
from congtax._reports.figure import save_figure

DEGREES = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6)


@click.command(short_help="Print the Bell table and redraw the paper's Figure 1.")
@click.option(
    "--out",
    metavar="FILE",
    default="figure1.png",
    show_default=True,
    help="Where to draw the figure; the suffix chooses the format, such as .png, .svg or .pdf.",
)
def reproduce(out: str) -> None:
    """Print rho of the costs x^d beside the Bell numbers, and redraw both panels of Figure 1.

    The figure needs matplotlib: pip install 'congtax[plot]'.
    """
    rows = [("d", "rho of x^d", "Bell(d + 1)")]
    for d in DEGREES:
        figures = (d, congtax.rho(congtax.Power(1, d)), congtax.fractional_bell(d + 1))
        rows.append((number(figures[0]), number(figures[1]), number(figures[2])))
    say(columns(rows, ">>>"))
    save_figure(out)
    say(f"\nWrote Figure 1 to {out}.")
