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


def joined_bindings() -> str:
    """One file that includes all the bindings, so that pybind11's templates compile only once."""
    joined = Path("build", "bindings.cpp")
    text = "".join(f'#include "../{name}"\n' for name in files("src", "*.cpp"))
    if not joined.exists() or joined.read_text() != text:
        joined.parent.mkdir(exist_ok=True)
        joined.write_text(text)
    return joined.as_posix()


# csrc/api serves C++ programs only.
kernels = [name for name in files("csrc", "*.cpp") if not name.startswith("csrc/api/")]
core = Pybind11Extension(
    "congtax._core",
    [joined_bindings(), *kernels],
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
    cmdclass={"build_py": BuildWithSources},
    ext_modules=[] if prebuilt else [core, *cythonize([packer], build_dir="build", quiet=True)],
)
