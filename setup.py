"""Build the two extensions. Everything else about the package is in pyproject.toml.

CONGTAX_STRICT=1 turns warnings into errors. CONGTAX_SANITIZE=1 builds under ASan and UBSan.
CONGTAX_BUILD_JOBS limits the compilers that run at once. CONGTAX_PREBUILT=1 compiles nothing, for
an editable install whose extensions come from a wheel (`make test WHEEL=...`).
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import Extension, setup


def files(folder: str, pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


# No fused multiply-add unless asked for, so that every processor gives the same answer.
unix_flags = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-pthread"]
compile_flags = [] if sys.platform == "win32" else unix_flags
link_flags = [] if sys.platform == "win32" else ["-pthread"]
warnings = ["-Wall", "-Wextra", "-Werror"] if os.getenv("CONGTAX_STRICT") else []
if os.getenv("CONGTAX_SANITIZE"):
    sanitizers = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    compile_flags += [*sanitizers, "-O1", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS"]
    link_flags += sanitizers

core = Pybind11Extension(
    "congtax._core",
    files("src", "*.cpp") + files("csrc", "*.cpp"),
    depends=files("src", "*.hpp") + files("csrc", "*.hpp"),
    include_dirs=["csrc"],
    cxx_std=17,
    extra_compile_args=compile_flags + warnings,
    extra_link_args=link_flags,
)
packer = Extension(
    "congtax._pack",
    ["src/_pack.pyx"],
    language="c++",
    extra_compile_args=compile_flags,
    extra_link_args=link_flags,
)

ParallelCompile("CONGTAX_BUILD_JOBS").install()
if os.getenv("CONGTAX_PREBUILT"):
    setup()
else:
    setup(ext_modules=[core, *cythonize([packer], build_dir="build", quiet=True)])
