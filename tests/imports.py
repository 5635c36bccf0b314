"""Reads from source which modules import which, by statement or by string."""

import ast
import re
from collections import defaultdict
from importlib.util import resolve_name

from lampi.terms.graphs import components

_PATH = r"\w+(?:\.\w+)*"


def imports_under(*packages):
    """What each module in some folders imports: modules of theirs, or other top-level names."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for package in packages
        for path in package.rglob("*.py")
    }
    known = {name.removesuffix(".__init__") for name in paths}
    found = {}
    for module, path in paths.items():
        tree, package = ast.parse(path.read_text("utf-8")), module.rpartition(".")[0]
        names = [*_by_statement(tree, package), *_by_string(tree, package, known)]
        found[module] = {_module_of(name, known) for name in names}
    return found


def _module_of(name, known):
    while "." in name and name not in known:
        name = name.rpartition(".")[0]
    return name


def _by_statement(tree, package):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and node.args:
            function = ast.unparse(node.func).rpartition(".")[2]
            name = getattr(node.args[0], "value", None)
            if function in ("import_module", "__import__") and isinstance(name, str):
                yield resolve_name(name, package)


def _by_string(tree, package, known):
    """A string may travel far before it is imported, so any that names a module counts."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and type(node.value) is str and node not in docstrings:
            names = [_module_of(name, known) for name in re.findall(_PATH, node.value)]
            if relative := re.fullmatch(rf"(\.+{_PATH})(:\w*)?|({_PATH}):\w*", node.value):
                name = relative[1] or f".{relative[3]}"
                if len(name) - len(name.lstrip(".")) <= package.count(".") + 1:
                    names.append(resolve_name(name, package))
            yield from (name for name in names if name in known and "." in name)


def cycles(imports):
    """Each set of sibling packages that import one another, directly or through a sibling."""
    edges = defaultdict(set)
    for module, targets in imports.items():
        for target in targets:
            if siblings := _siblings(module, target):
                edges[siblings[0]].add(siblings[1])
    groups = components(list(edges), edges.__getitem__)
    packages = [sorted(name for name in group if name not in imports) for group in groups]
    return sorted(group for group in packages if len(group) > 1)


def _siblings(module, target):
    """The two members of one package that an import joins."""
    source, goal = module.split("."), target.split(".")
    for size in range(1, min(len(source), len(goal)) + 1):
        if source[:size] != goal[:size]:
            return ".".join(source[:size]), ".".join(goal[:size])
    return None
