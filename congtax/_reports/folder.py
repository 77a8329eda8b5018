"""The files of `--out`, and which files of a folder are ours to replace."""

import re
import tempfile
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

from congtax._base.atomic import Content, lazily
from congtax._base.checks import PathLike, as_path
from congtax._base.documents import encode_json, json_blocks
from congtax._base.errors import InputError
from congtax._files.folders import files_in, is_table
from congtax._files.text.csv_writer import Table
from congtax._model.base import AnyGame, BaseGame, require_game
from congtax._model.cluster.game import ClusterGame
from congtax._model.network.game import NetworkGame
from congtax._reports import links, paths, result_tables
from congtax._reports.cluster import tables as cluster_tables
from congtax._reports.cluster.usage import Usage
from congtax._reports.geojson import link_features
from congtax._reports.outcome import Outcome
from congtax._results.allocation import Equilibrium
from congtax._results.solution import Solution
from congtax._solving.session.moves import SessionSolution

Files = dict[str, Content | Table]


def _header(headings: Sequence[str], added: Sequence[str] = ()) -> bytes:
    """`added` are the last columns, which the files of earlier releases lack."""
    optional = "".join(f"(,{heading})?" for heading in added)
    return (",".join(headings) + optional).encode() + rb"\r?\n"


# How each of our files begins. A file that begins otherwise is the user's, whatever its name.
_COMMON = {
    "solution.json": rb'\{\s*"format":\s*"congtax-solution"',
    "assignments.csv": _header(result_tables.ASSIGNMENTS),
    "resources.csv": _header(result_tables.RESOURCES, result_tables.LIMITS),
    "taxes.csv": _header(result_tables.TAXES),
}
_NETWORK = {
    "links.csv": _header(links.HEADINGS, links.LATER),
    "pairs.csv": _header(paths.PAIRS),
    "paths.csv": _header(paths.HEADINGS),
    "equilibrium_paths.csv": _header(paths.HEADINGS),
    "flow.tntp": links.FLOW_HEADER.encode(),
}
_MAP = {"links.geojson": rb'(?s)\{\s*"type":\s*"FeatureCollection".*"tax_parameter":'}
_CLUSTER = {
    "placements.csv": _header(cluster_tables.PLACEMENTS, cluster_tables.PLACEMENTS_LATER),
    "machine_use.csv": ",".join(cluster_tables.MACHINE_USE).encode() + rb"[,\r\n]",
}
_MOVES = {"moves.csv": _header(cluster_tables.MOVES, ["devices"])}
_SETTLED = {"equilibrium.json": rb'\{\s*"format":\s*"congtax-equilibrium"'}
_OPENINGS = _COMMON | _NETWORK | _MAP | _CLUSTER | _MOVES | _SETTLED
_OF_TAXES = ("taxes.csv", "equilibrium_paths.csv")


def make_folder(path: PathLike) -> Path:
    """A folder that exists and takes new files."""
    folder = as_path(path)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; the output takes a folder there")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}") from None
    return folder


def require_room(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    """Refuse a folder in which the output would replace the user's files, or pass for them."""
    mend = "give --out another folder"
    for file in (folder / name for name in _OPENINGS):
        if _is_ours(file) and any(given.exists() and given.samefile(file) for given in inputs):
            raise InputError(f"{file} is an input and would be replaced or deleted; {mend}")
    for name in names:
        file = folder / name
        taken = file.is_dir() or (file.is_file() and file.stat().st_size > 0)
        if taken and not _is_ours(file):
            raise InputError(f"{file} is not congtax's output and would be overwritten; {mend}")
    for file in files_in(folder) if "resources.csv" in names else []:
        if is_table(file, "actions") or (is_table(file, "resources") and not _is_ours(file)):
            cause = "the output's resources.csv would pass for that game's costs"
            raise InputError(f"{file} is part of a game, and {cause}; {mend}")


def stale_files(folder: Path, written: Collection[str]) -> list[Path]:
    """What an earlier run left that this one does not replace."""
    return [folder / name for name in _OPENINGS if name not in written and _is_ours(folder / name)]


def _is_ours(file: Path) -> bool:
    if file.name not in _OPENINGS or not file.is_file():
        return False
    if file.name == "flow.tntp" and not _is_ours(file.with_name("links.csv")):
        return False  # other programs write the same header
    with file.open("rb") as stream:
        return re.match(_OPENINGS[file.name], stream.read(1 << 16)) is not None


def solution_names(game: AnyGame, taxed: bool, moving: bool) -> list[str]:
    if isinstance(game, ClusterGame):
        return ["solution.json", *_CLUSTER, *(_MOVES if moving else ())]
    openings = _COMMON
    if isinstance(game, NetworkGame):
        openings = _COMMON | _NETWORK | (_MAP if game._parts.graph.located().any() else {})
    return [name for name in openings if taxed or name not in _OF_TAXES]


def equilibrium_names(game: BaseGame) -> list[str]:
    return [*_SETTLED, *solution_names(game, taxed=False, moving=False)[1:]]


def solution_files(
    game: AnyGame, solution: Solution, untaxed: Equilibrium | None, value_of_time: float
) -> Files:
    files: Files = {"solution.json": lazily(lambda: json_blocks(solution._document()))}
    if isinstance(game, ClusterGame):
        usage = Usage(game, solution)
        files["placements.csv"] = partial(cluster_tables.placement_table, usage)
        files["machine_use.csv"] = partial(cluster_tables.machine_table, usage)
        if isinstance(solution, SessionSolution):
            files["moves.csv"] = partial(cluster_tables.move_table, solution)
        return files
    taxes, settled = solution.taxes, solution.equilibrium
    outcome = Outcome(
        require_game(game), solution, settled, untaxed, taxes, solution.prices, value_of_time
    )
    return files | outcome_files(outcome, solution_names(game, taxes is not None, False))


def outcome_files(outcome: Outcome, names: Collection[str]) -> Files:
    """The tables among `names`. Each is made only as it is written."""
    files: Files = {
        "assignments.csv": partial(result_tables.assignment_table, outcome.placed),
        "resources.csv": partial(result_tables.resource_table, outcome),
    }
    if "taxes.csv" in names:
        files["taxes.csv"] = partial(result_tables.tax_table, outcome)
    if not isinstance(game := outcome.game, NetworkGame):
        return files
    states = links.traffic_states(game, outcome)
    table, placed = links.link_table(game, outcome, states), states[""]
    assert placed is not None
    files["links.csv"] = lambda: table
    files["pairs.csv"] = partial(paths.pair_table, game, states)
    files["paths.csv"] = partial(paths.path_table, placed)
    if "equilibrium_paths.csv" in names:
        files["equilibrium_paths.csv"] = partial(paths.path_table, states["equilibrium_"])
    files["flow.tntp"] = links.flow_file(placed)
    if "links.geojson" in names:
        files["links.geojson"] = lazily(
            lambda: [encode_json(link_features(game._parts.graph, table))]
        )
    return files
