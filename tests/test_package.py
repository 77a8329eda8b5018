"""The package as it is imported and shipped."""

import ast
import importlib
import importlib.metadata
import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import congtax

PACKAGE = Path(congtax.__file__).parent
DEFINITIONS = (ast.ClassDef, ast.FunctionDef)


def python(*arguments, folder=None):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def test_an_unbuilt_checkout_says_what_to_do(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "congtax", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    # -S keeps out the import hook of an editable install, which would find the built checkout.
    done = python("-S", "-c", "import congtax", folder=tmp_path)
    last = done.stderr.splitlines()[-1]
    assert last.startswith("ImportError") and "not built" in last and "pip install" in last


@pytest.mark.parametrize("module", ["congtax", "congtax._cli"])
def test_importing_is_light_and_silent(module):
    done = python("-c", f"import sys, {module}; print(*sys.modules)")
    loaded = {name.partition(".")[0] for name in done.stdout.split()}
    heavy = {"scipy", "rich", "matplotlib", "pandas", "osqp", "clarabel", "cvxpy", "highspy"}
    assert "numpy" in loaded and done.stderr == ""
    assert loaded & heavy == set()
    assert ("click" in loaded) == (module == "congtax._cli")


def test_no_stage_imports_the_whole_package():
    """That would get round the layers, whose checker cannot tell it from importing an extension."""
    for file in PACKAGE.glob("*/**/*.py"):
        if file.relative_to(PACKAGE).parts[0] == "_cli":
            continue
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                assert "congtax" not in {alias.name for alias in node.names}, file
            elif isinstance(node, ast.ImportFrom) and node.module == "congtax":
                assert {alias.name for alias in node.names} <= {"_core", "_pack"}, file


def test_the_package_is_marked_as_typed():
    assert (PACKAGE / "py.typed").is_file()


def test_public_names_are_exactly_those_listed():
    shown = {k for k, v in vars(congtax).items() if k[0] != "_" and not inspect.ismodule(v)}
    assert shown <= set(congtax.__all__)
    assert all(hasattr(congtax, name) for name in congtax.__all__)


def test_the_version_is_the_installed_one():
    try:
        assert congtax.__version__ == importlib.metadata.version("congtax")
    except importlib.metadata.PackageNotFoundError:
        pytest.skip("congtax is on the path but not installed")


def arity(function):
    """The number of arguments in the signature with which pybind11 opens a docstring."""
    if not inspect.isbuiltin(getattr(function, "__func__", function)):
        return len(inspect.signature(function).parameters)
    depth, outermost = 0, ""
    for character in function.__doc__.partition("(")[2].partition(") ->")[0]:
        depth += (character in "[(") - (character in "])")
        outermost += character if depth == 0 else ""
    return outermost.count(": ")


def compare(stub, real, place):
    declared = {node.name: node for node in stub.body if isinstance(node, DEFINITIONS)}
    defined = {k for k, v in vars(real).items() if k[0] != "_" and not inspect.ismodule(v)}
    constants = {n.target.id for n in stub.body if isinstance(n, ast.AnnAssign)}
    assert {name for name in declared if name[0] != "_"} | constants == defined, place
    for name, node in declared.items():
        member = getattr(real, name)
        if isinstance(node, ast.ClassDef):
            compare(node, member, f"{place}.{name}")
        elif "property" in map(ast.unparse, node.decorator_list):
            assert isinstance(member, property), f"{place}.{name}"
        elif not (member.__doc__ or "").count("Overloaded function"):
            arguments = node.args.posonlyargs + node.args.args + node.args.kwonlyargs
            assert len(arguments) == arity(member), f"{place}.{name}"


@pytest.mark.parametrize("name", ["_core", "_pack"])
def test_a_stub_agrees_with_its_extension(name):
    stub = ast.parse((PACKAGE / f"{name}.pyi").read_text("utf-8"))
    compare(stub, importlib.import_module(f"congtax.{name}"), name)
