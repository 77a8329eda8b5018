"""Build the two extensions and ship the core's sources. The rest is in pyproject.toml.

CONGTAX_STRICT=1 turns warnings into errors. CONGTAX_SANITIZE=1 builds under ASan and UBSan.
CONGTAX_BUILD_JOBS limits the compilers that run at once. CONGTAX_PREBUILT=1 compiles nothing, for
an editable install whose extensions come from a wheel (`make test WHEEL=...`).
"""

import os
import shutil
import sys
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
unix_flags = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-pthread"]
compile_flags = [] if sys.platform == "win32" else unix_flags
link_flags = [] if sys.platform == "win32" else ["-pthread"]
warnings = ["-Wall", "-Wextra", "-Werror"] if os.getenv("CONGTAX_STRICT") else []
if os.getenv("CONGTAX_SANITIZE"):
    sanitizers = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    compile_flags += [*sanitizers, "-O1", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS"]
    link_flags += sanitizers

# csrc/api serves C++ programs only.
kernels = [name for name in files("csrc", "*.cpp") if not name.startswith("csrc/api/")]
core = Pybind11Extension(
    "congtax._core",
    files("src", "*.cpp") + kernels,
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
prebuilt = os.getenv("CONGTAX_PREBUILT")
setup(
    cmdclass={"build_py": BuildWithSources},
    ext_modules=[] if prebuilt else [core, *cythonize([packer], build_dir="build", quiet=True)],
)
