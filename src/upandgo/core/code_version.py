"""Digests of source code and library versions, so that nobody has to raise a version by hand."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

PACKAGE = Path(__file__).parent.parent


def code_digest(parts: Iterable[str], libraries: Iterable[str], package: Path = PACKAGE) -> str:
    """Digest some modules and folders, all that they import, and some libraries' versions.

    Comments, docstrings and layout do not count.
    """
    digest = hashlib.sha256(repr(library_versions(libraries)).encode())
    for _, code in sorted(reachable_code(parts, package).items()):
        digest.update(code.encode())
    return digest.hexdigest()[:12]


@cache
def source_digest(libraries: tuple[str, ...]) -> str:
    """Digest the whole package as it is written. This is quick, but a comment changes it too."""
    digest = hashlib.sha256(repr(library_versions(libraries)).encode())
    for module in sorted(PACKAGE.rglob("*.py")):
        digest.update(module.read_bytes())
    return digest.hexdigest()[:12]


def library_versions(libraries: Iterable[str]) -> dict[str, str]:
    """Return the version of each of these libraries that is installed."""
    versions = {}
    for name in libraries:
        try:
            versions[name] = version(name)
        except PackageNotFoundError:
            continue
    return versions


def reachable_code(parts: Iterable[str], package: Path = PACKAGE) -> dict[str, str]:
    """Return the syntax tree, as text, of these parts and of what they import, by path."""
    waiting = [
        module
        for part in parts
        for module in ([package / part] if part.endswith(".py") else (package / part).rglob("*.py"))
    ]
    code: dict[str, str] = {}
    while waiting:
        module = waiting.pop()
        name = module.relative_to(package).as_posix()
        if name not in code:
            tree = ast.parse(module.read_bytes())
            for statements in _blocks(tree):
                statements[:] = [one for one in statements if not _is_docstring(one)]
                waiting += (path for one in statements for path in _imported(one, package))
            code[name] = ast.dump(tree, annotate_fields=False)
    return code


def _blocks(node: ast.AST) -> Iterator[list[ast.AST]]:
    """Yield each list of statements. Expressions hold none, and are most of the tree."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        if block := getattr(node, field, None):
            yield block
            for inner in block:
                yield from _blocks(inner)


def _is_docstring(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _imported(statement: ast.AST, package: Path) -> Iterator[Path]:
    """Yield the package's own files that an import statement names."""
    names = []
    if isinstance(statement, ast.Import):
        names = [alias.name for alias in statement.names]
    elif isinstance(statement, ast.ImportFrom) and statement.module:
        names = [statement.module, *(f"{statement.module}.{one.name}" for one in statement.names)]
    for name in names:
        top, *below = name.split(".")
        if top == package.name and below:
            stem = package.joinpath(*below)
            yield from filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))
