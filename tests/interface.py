"""The public interface, one line for each name. ``python tests/interface.py`` prints it."""

import dataclasses
import inspect

import robfitcongraph as rf

PROTOCOLS = ("__array__", "__eq__", "__getitem__", "__hash__", "__iter__", "__len__", "_repr_html_")


def parameters(function):
    """A keyword-only parameter is written *name."""
    for name, parameter in inspect.signature(function).parameters.items():
        if name != "self" and not name.startswith("_"):
            star = "*" if parameter.kind is parameter.KEYWORD_ONLY else ""
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield star + name + default.replace(" ", "")


def members(cls):
    if issubclass(cls, BaseException):
        yield from ((f":{base.__name__}", []) for base in cls.__mro__[1:-2])
        return
    yield "", list(parameters(cls))
    if dataclasses.is_dataclass(cls):
        yield from ((f".{f.name}", []) for f in dataclasses.fields(cls) if f.name[0] != "_")
    ours = [base for base in cls.__mro__ if base.__module__.startswith("robfitcongraph")]
    for name in {name: None for base in ours for name in vars(base)}:
        if name in PROTOCOLS:
            yield f".{name}", []
        elif not name.startswith("_"):
            member = getattr(cls, name)
            yield f".{name}", list(parameters(member)) if callable(member) else []


def describe():
    interface = {}
    for module in (rf, rf.datasets, rf.plot, rf.sklearn):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(item):
                interface |= {path + member: names for member, names in members(item)}
            else:
                interface[path] = list(parameters(item)) if callable(item) else []
    return interface


if __name__ == "__main__":
    for path, names in describe().items():
        print(path, *names)
