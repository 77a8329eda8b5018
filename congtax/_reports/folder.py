"""The files of `congtax solve --out`."""

from pathlib import Path

from congtax._errors import InputError
from congtax._model.base import BaseGame
from congtax._network.game import NetworkGame
from congtax._reports.geojson import link_features
from congtax._reports.links import flow_file, link_table
from congtax._reports.paths import path_table
from congtax._results.solution import Solution
from congtax._text.atomic import write_files
from congtax._text.csv_writer import encode_csv
from congtax._text.documents import encode_json
from congtax._text.source import PathLike, as_path


def make_folder(path: PathLike) -> Path:
    folder = as_path(path)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; --out takes a folder")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def write_reports(folder: Path, game: BaseGame, solution: Solution) -> list[str]:
    """Write all the files or none, and return their names."""
    files = {"solution.json": encode_json(solution.to_dict())}
    if isinstance(game, NetworkGame):
        files |= _network_files(game, solution)
    write_files({folder / name: data for name, data in files.items()})
    return list(files)


def _network_files(game: NetworkGame, solution: Solution) -> dict[str, bytes]:
    links = link_table(game, solution)
    files = {
        "links.csv": encode_csv(links),
        "paths.csv": encode_csv(path_table(game, solution.taxes, solution)),
        "equilibrium_paths.csv": encode_csv(path_table(game, solution.taxes, solution.equilibrium)),
        "flow.tntp": flow_file(game, solution),
    }
    if game._parts.graph.located().any():
        files["links.geojson"] = encode_json(link_features(game._parts.graph, links))
    return files
