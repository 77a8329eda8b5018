"""A cost as it is typed on the command line."""

import msgspec

from congtax._base.errors import InputError, located, quote
from congtax._model.costs import Cost, Polynomial
from congtax._model.resources import Resources

HELP = "Coefficients c0,c1,... of a polynomial, or any cost as JSON, as in a game document."


def parse_cost(text: str) -> Cost:
    with located("--cost"):
        try:
            if not text.lstrip().startswith("{"):
                return Polynomial([float(word) for word in text.split(",")])
            return Resources.from_document({"cost": msgspec.json.decode(text)}, "$").cost(0)
        except InputError:
            raise
        except (ValueError, msgspec.DecodeError, RecursionError):
            example = '{"type": "power", "scale": 1, "exponent": 1.5}'
            raise InputError(
                f"cannot read {quote(text)}; give coefficients like 0,1 or JSON like {example}"
            ) from None
