"""Opening any file or folder that congtax knows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from congtax._base.checks import PathLike, as_path
from congtax._base.collector import bulk_allocation
from congtax._base.errors import InputError, located, quote
from congtax._files import folders
from congtax._files.cluster.folder import read_cluster
from congtax._files.documents.kinds import from_document, packed
from congtax._files.documents.parsing import parse_json
from congtax._files.networks import read_gmns, read_tntp
from congtax._files.options import (
    ClusterOptions,
    NetworkOptions,
    TableOptions,
    given_options,
    options_for,
    refuse_options,
    spell,
    warn,
)
from congtax._files.tables import from_files
from congtax._files.text.context import current
from congtax._files.text.packing import is_binary_table, packed_folder
from congtax._files.text.source import plain_name, read_text, reading, require_decoded
from congtax._files.tntp.text import looks_like_tntp
from congtax._model.cluster.document import is_cluster
from congtax._model.network.document import FORMAT as _NETWORK_FORMAT
from congtax._model.network.game import NetworkGame


def load(path: PathLike, **options: Any) -> Any:
    """Read a game, network or cluster document, a table of actions or a matrix of costs (CSV, TSV,
    .xlsx or Parquet), a TNTP network file, or a folder that holds one of these, a GMNS network, or
    a cluster's machines.csv and jobs.csv. Any file may be packed as .gz or .zip, and a zip archive
    or a workbook may stand for a folder. A solution or taxes document gives a Solution or Taxes.

    encoding          the code page of files that are not Unicode; without it, Windows-1252 is
                      tried, with a warning
    columns           what the headings of tables mean, as in {"time": "fixed_cost"}

    Options for a table of actions:

    resources         the table of resources, if it is not the resources.csv beside it
    cost              in its place, one cost for every resource, or a polynomial's coefficients
    max_load          one hard limit for every resource

    Options for a cluster's folder:

    cost              ℓ of the utilisation
    wait_cost         what it costs to leave a job unplaced, for jobs that give none themselves
    pack              give each machine the price in its column price, or 1; also for a document

    Options for TNTP and GMNS networks:

    trips             the file of demand, if it is not the one beside the network
    matrix            which matrix of an OMX file holds the demand
    nodes             the file of nodes, if it is not the one beside the network
    through_zones     whether paths may pass through zones, whatever the files suggest
    length_unit       of GMNS lengths: "mile", "km", "m", "ft" or "yd"
    speed_unit        of GMNS speeds: "mph", "km/h", "m/s" or "ft/s"
    crs               the system of the coordinates, such as "EPSG:26771"
    agent_size        the vehicles that one agent stands for (1)
    toll_weight       the time that one unit of toll is worth (0)
    distance_weight   the time that one unit of length is worth (0)
    skip_unreachable  go on without the trips that have no path or an unknown zone (False)
    missing_time      the free-flow time of links for which the file gives none
    missing_capacity  whether links without capacity are "closed" or "unlimited"

    What is doubtful but does not stop the reading, such as a wrong count, is a UserWarning.

    >>> import congtax as ct
    >>> ct.generate.placement(40).save("game.json")
    >>> ct.load("game.json")
    Game(40 agents, 10 resources, 160 actions)
    """
    file, given = as_path(path), given_options(options)
    # One pause for all of it: the parsed text is then freed before the collector can walk it.
    with reading(file, given.pop("encoding", None), given.pop("columns", None)), bulk_allocation():
        return _load(file, given)


def _load(file: Path, given: Mapping[str, object]) -> Any:
    with located(file):
        folder = file if _is_folder(file) else packed_folder(file)
    if folder is not None:
        file = _game_file(folder) or _binary_game_file(folder)
        if is_binary_table(file):  # it may be a workbook of several sheets
            return _load(file, given)
    current().binary_tables |= is_binary_table(file)
    if folders.is_table(file, "link"):
        return _network(file, None, given)
    with located(file):
        text = read_text(file)
    if _is_of_cluster(file) and not from_files.has_header(text):
        with located(file.parent):
            options = options_for(ClusterOptions, given, "clusters")
        return read_cluster(file.parent, options)
    with located(file):
        is_tntp = plain_name(file).endswith(".tntp")
        is_table = not is_tntp and from_files.looks_like_table(file, text)
        if is_table:
            settings = options_for(TableOptions, given, "tables")
        elif not (is_tntp or looks_like_tntp(text)):
            document = parse_json(require_decoded(text))
            return _document(document, given)
    return from_files.read_game(file, text, settings) if is_table else _network(file, text, given)


def _document(document: Any, given: Mapping[str, object]) -> Any:
    """Of the options, a saved network still takes the system of its coordinates, and a
    saved cluster can be packed."""
    if "crs" in given and isinstance(document, dict) and document.get("format") == _NETWORK_FORMAT:
        document["crs"] = given["crs"]
        given = {name: value for name, value in given.items() if name != "crs"}
    refuse_options([name for name in given if name != "pack"], "documents")
    found = from_document(document)
    return packed(found) if "pack" in given else found


def _is_of_cluster(file: Path) -> bool:
    """A jobs.csv with no machines beside it is a table of actions."""
    if folders.is_table(file, "jobs"):
        return folders.table(file.parent, "machines") is not None
    return folders.is_table(file, "machines")


def _network(file: Path, tntp_text: str | None, given: Mapping[str, object]) -> NetworkGame:
    with located(file):
        settings = options_for(NetworkOptions, given, "networks")
    if tntp_text is None:
        return read_gmns(file, settings)
    with located(file):
        for name in {"length_unit", "speed_unit"} & given.keys():
            raise InputError(f"{spell(name)} is for GMNS; a TNTP file gives its times itself")
    return read_tntp(file, tntp_text, settings)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # reading it as a file will name the cause
        return False


def _binary_game_file(folder: Path) -> Path:
    """Workbooks and Parquet files count only in a folder that has no game without them."""
    current().binary_tables = True
    files = folders.files_in(folder)
    tables = list(filter(folders.is_delimited, files))
    if file := _game_file(folder):
        return file
    if len(files) == len(tables) == 1 and not folders.cluster_tables(folder):
        return tables[0]
    if folder in current().workbooks:
        mend = f"call the sheet of the game actions, or name it, as in {quote(str(files[0]))}"
        raise InputError(f"{folder}: any of {folders.listing(files)} could be the game; {mend}")
    expected = (
        "a game document (.json), actions.csv, a TNTP X_net.tntp, a GMNS link.csv, or both "
        "machines.csv and jobs.csv"
    )
    raise InputError(f"{folder}: the folder holds no game; it needs {expected}")


def _game_file(folder: Path) -> Path | None:
    files = folders.files_in(folder)
    found = folders.tntp_networks(folder) + [f for f in files if folders.is_table(f, "link")]
    found += folders.action_tables(folder)
    documents = [file for file in files if plain_name(file).endswith(".json")]
    cluster = folders.cluster_tables(folder)
    if (
        found or len(cluster) > 1 or len(documents) > 1
    ):  # solutions and settings may lie beside the game
        documents = list(filter(_holds_game, documents))
    if len(cluster) > 1:
        if not found + documents:
            return cluster[-1]
        warn(folder, f"it holds another game too, so {folders.listing(cluster)} are not read")
    if not found + documents and any(folders.is_table(f, "resources") for f in files):
        found = [
            f for f in files if folders.is_delimited(f) and not folders.is_table(f, "resources")
        ]
    return folders.only(found + documents, "game", "give the path of one")


def _holds_game(file: Path) -> bool:
    try:
        document = parse_json(read_text(file))
    except InputError:
        return True  # it may be a damaged one, which must not be passed over
    if not isinstance(document, dict):
        return False
    typed = "format" not in document and "agents" in document
    return (
        typed or is_cluster(document) or document.get("format") in ("congtax-game", _NETWORK_FORMAT)
    )
