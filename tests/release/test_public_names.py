"""Released names never break. Lines may be added to public_api.txt, and none taken out."""

import inspect
from pathlib import Path

import skwave as sw
from skwave._base.result import _CLASSES

PINNED = Path(__file__).parents[1] / "public_api.txt"


def describe(name, function):
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return f"{name}{inspect.Signature(bare)}"


def members(name, kind):
    for attribute in dir(kind):
        owner = next(base for base in kind.__mro__ if attribute in vars(base))
        if owner.__module__.startswith("skwave") and not attribute.startswith(("_", "set_")):
            member = getattr(kind, attribute)
            yield (
                describe(f"{name}.{attribute}", member)
                if callable(member)
                else f"{name}.{attribute}"
            )


def public_surface():
    for module in (sw, sw.datasets, sw.filters):
        for name in module.__all__:
            value = getattr(module, name)
            if callable(value):
                assert ">>>" in value.__doc__, f"{name} has no example"
                yield (
                    name
                    if name in ("WaveletFilter", "AssumptionWarning")
                    else describe(name, value)
                )
            if inspect.isclass(value):
                yield from members(name, value)
    for name, kind in _CLASSES.items():
        if hasattr(kind, "_title") and kind.__module__.startswith("skwave"):
            yield from members(name, kind)


def test_names_and_parameters_are_pinned():
    assert sorted(public_surface()) == PINNED.read_text().splitlines()
