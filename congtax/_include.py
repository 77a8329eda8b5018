"""Where C++ programs find the core."""

from pathlib import Path


def get_include() -> str:
    """The folder that holds `congtax/congtax.hpp`.

    Its parent holds the core's sources, and the CMake project of the target `congtax::congtax`.

    >>> Path(get_include(), "congtax", "congtax.hpp").is_file()
    True
    """
    package = Path(__file__).resolve().parent
    # A wheel carries the sources inside the package. In a checkout they lie beside it.
    root = package if (package / "csrc").is_dir() else package.parent
    return str(root / "csrc" / "include")
