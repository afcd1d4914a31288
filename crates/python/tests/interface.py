"""The package's public interface as plain data.

To freeze a release, install it and run: python interface.py > released/COMMIT.json
"""

import dataclasses
import inspect
import json

import triworld


def parameters(function):
    return [
        {"name": one.name, "kind": one.kind.name}
        | ({} if one.default is one.empty else {"default": repr(one.default)})
        for one in inspect.signature(function).parameters.values()
    ]


def describe():
    """Each public name, and each public member of a class, with what a caller relies on."""
    found = {}
    # Names that came after the first release are public, but are not in `__all__`.
    later = [name for name in vars(triworld) if not name.startswith("_")]
    for name in sorted({*triworld.__all__, *later}):
        item = getattr(triworld, name)
        found[name] = {"parameters": parameters(item)} if inspect.isfunction(item) else {}
        if not inspect.isclass(item):
            continue
        found[name] = {
            "bases": [base.__name__ for base in item.__mro__[1:]],
            "abstract": sorted(getattr(item, "__abstractmethods__", [])),
        }
        fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else []
        members = {field.name: None for field in fields} | dict(vars(item))
        for key, member in members.items():
            if key == "__init__" or not key.startswith("_"):
                is_method = inspect.isfunction(member)
                found[f"{name}.{key}"] = {"parameters": parameters(member)} if is_method else {}
    return found


if __name__ == "__main__":
    lines = [f"  {json.dumps(name)}: {json.dumps(item)}" for name, item in describe().items()]
    print("{\n" + ",\n".join(lines) + "\n}")
