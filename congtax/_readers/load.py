"""Opening any file that congtax knows."""

from congtax._errors import located
from congtax._model.game import Game
from congtax._text.documents import parse_json
from congtax._text.source import PathLike, as_path, read_text


def load(path: PathLike) -> Game:
    """Read a game document (.json or .json.gz)."""
    file = as_path(path)
    with located(file):
        return Game.from_dict(parse_json(read_text(file)))
