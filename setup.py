"""Build the two extensions and ship the core's sources. The rest is in pyproject.toml.

CONGTAX_STRICT=1 turns warnings into errors. CONGTAX_SANITIZE=1 builds under ASan and UBSan.
CONGTAX_BUILD_JOBS limits the compilers that run at once. CONGTAX_PREBUILT=1 compiles nothing, for
an editable install whose extensions come from a wheel (`make test WHEEL=...`).
"""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py


def files(folder: str, pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


class BuildWithSources(build_py):
    """Copies csrc into the package, where `congtax.get_include()` leads C++ programs."""

    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        package = Path(self.build_lib, "congtax")
        # CMake compiles every source that it finds, so none may linger from an earlier build.
        shutil.rmtree(package / "csrc", ignore_errors=True)
        for name in ["csrc/CMakeLists.txt", *files("csrc", "*.[ch]pp")]:
            (package / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(name, package / name)


class BuildGlueLightly(build_ext):
    """Bindings only convert arguments, and optimising them hard costs more than any kernel."""

    def build_extensions(self) -> None:
        compile_one = self.compiler._compile

        def compile_lightly(target, source, suffix, before, after, options):
            lighter = ["-O1"] * (source == BINDINGS)
            compile_one(target, source, suffix, before, after + lighter, options)

        self.compiler._compile = compile_lightly
        super().build_extensions()


# No fused multiply-add unless asked for, so that every processor gives the same answer.
# csrc/CMakeLists.txt has the same floating-point flags.
compile_flags = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-pthread"]

link_flags = ["-pthread"]
warnings = ["-Wall", "-Wextra", "-Werror"] if os.getenv("CONGTAX_STRICT") else []
if os.getenv("CONGTAX_SANITIZE"):
    sanitizers = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    compile_flags += [*sanitizers, "-O1", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS"]
    compile_flags += ["-DCONGTAX_ASSERTIONS"]
    link_flags += sanitizers


def joined(folder: str) -> str:
    """One file that includes a folder's sources, so that the headers they share compile once."""
    unit = Path("build", "units", f"{folder.replace('/', '_')}.cpp")
    text = "".join(f'#include "../../{name}"\n' for name in files(folder, "*.cpp"))
    if not unit.exists() or unit.read_text() != text:
        unit.parent.mkdir(parents=True, exist_ok=True)
        unit.write_text(text)
    return unit.as_posix()


BINDINGS = joined("src")
# csrc/api serves C++ programs only.
folders = {"/".join(name.split("/")[:2]) for name in files("csrc", "*.cpp")} - {"csrc/api"}
core = Pybind11Extension(
    "congtax._core",
    [BINDINGS, *map(joined, sorted(folders))],
    depends=files("src", "*.[ch]pp") + files("csrc", "*.hpp"),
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
prebuilt = os.getenv("CONGTAX_PREBUILT")
setup(
    cmdclass={"build_ext": BuildGlueLightly, "build_py": BuildWithSources},
    ext_modules=[] if prebuilt else [core, *cythonize([packer], build_dir="build", quiet=True)],
)
