"""Writes a Rust file that compiles only while a release's public interface holds.

Usage: interface.py FOLDER > crates/cli/tests/interface/COMMIT.rs.txt

FOLDER has that release's rustdoc JSON, from
cargo +nightly doc --workspace --no-deps --lib
with RUSTDOCFLAGS='-Z unstable-options --output-format json'
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]
KEPT_TRAITS = {"Send", "Sync"}
# Other crates define their items in private modules: a crate's public name, and the modules kept.
HOMES = {
    "alloc": ("std", 1),
    "core": ("std", 1),
    "serde_core": ("serde", 1),
    "toml": ("toml", 0),
    "rayon_core": ("rayon", 0),
    "clap_builder": ("clap", 0),
    "polars_core": ("polars::prelude", 0),
}
# rustdoc gives no path for a hidden item, but a public signature may still name one.
HIDDEN = {"Holds": "triworld_core::catalogue::Holds"}


class Interface:
    def __init__(self, folder: Path) -> None:
        self.crates = {
            path.stem: json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))
        }
        self.public: dict[tuple[str, ...], str] = {}
        self.items: list[tuple[Json, str, Json]] = []
        self.paths: list[str] = []
        for name, crate in self.crates.items():
            self.visit(crate, crate["index"][str(crate["root"])], name)
        self.crate: Json = {}
        self.own_type = "Self"

    def visit(self, crate: Json, module: Json, prefix: str) -> None:
        for child in module["inner"]["module"]["items"]:
            item = crate["index"][str(child)]
            name = item["name"]
            if used := item["inner"].get("use"):
                name, item = used["name"], crate["index"].get(str(used["id"]))
            path = f"{prefix}::{name}"
            self.paths.append(path)
            if item and "module" in item["inner"]:
                self.visit(crate, item, path)
            elif (
                item and (home := tuple(crate["paths"][str(item["id"])]["path"])) not in self.public
            ):
                self.public[home] = path
                self.items.append((crate, path, item))

    def path(self, path: Json) -> str:
        known = self.crate["paths"].get(str(path["id"]))
        home = known["path"] if known else HIDDEN[path["path"]].split("::")
        crate, depth = HOMES.get(home[0], (home[0], 1))
        depth += "atomic" in home
        name = self.public.get(tuple(home), "::".join([crate, *home[1:-1][:depth], home[-1]]))
        return str(name) + self.arguments(path.get("args"))

    def arguments(self, arguments: Json | None) -> str:
        if not arguments:
            return ""
        if call := arguments.get("parenthesized"):
            return f"({', '.join(map(self.type, call['inputs']))}){self.output(call)}"
        angled = arguments["angle_bracketed"]
        parts = [
            self.type(part["type"])
            if "type" in part
            else part.get("lifetime") or self.constant(part["const"]["expr"])
            for part in angled["args"]
        ]
        parts += [
            f"{c['name']} = {self.type(c['binding']['equality']['type'])}"
            for c in angled["constraints"]
        ]
        return f"<{', '.join(parts)}>" if parts else ""

    def constant(self, name: str) -> str:
        return "{ " + next((path for path in self.paths if path.endswith(f"::{name}")), name) + " }"

    def output(self, signature: Json) -> str:
        return f" -> {self.type(signature['output'])}" if signature["output"] else ""

    def bounds(self, bounds: list[Json]) -> str:
        def one(bound: Json) -> str:
            if trait := bound.get("trait_bound"):
                return ("?" if trait["modifier"] == "maybe" else "") + self.path(trait["trait"])
            return str(bound["outlives"])

        return " + ".join(one(bound) for bound in bounds if "use" not in bound)

    def type(self, written: Json) -> str:
        ((kind, inner),) = written.items()
        match kind:
            case "resolved_path":
                return self.path(inner)
            case "generic" | "primitive":
                return str({"Self": self.own_type, "never": "!"}.get(inner, inner))
            case "borrowed_ref":
                target = self.type(inner["type"])
                target = (
                    f"({target})" if " + " in target and target[:4] in ("dyn ", "impl") else target
                )
                return f"&{inner['lifetime'] or ''} {'mut ' * inner['is_mutable']}{target}"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "tuple":
                return f"({''.join(self.type(part) + ', ' for part in inner)})"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                parts = [self.path(part["trait"]) for part in inner["traits"]]
                return "dyn " + " + ".join(parts + [inner["lifetime"]] * bool(inner["lifetime"]))
            case "function_pointer":
                inputs = ", ".join(self.type(part) for _, part in inner["sig"]["inputs"])
                return f"fn({inputs}){self.output(inner['sig'])}"
            case "qualified_path":
                return f"{self.type(inner['self_type'])}::{inner['name']}"
        raise ValueError(kind)

    def generics(self, *scopes: Json) -> tuple[str, str, list[str]]:
        """The parameters as declared, the where clause, and the names that a call passes on."""
        lifetimes, declared, clauses = [], [], []
        passed: list[str] = []
        for scope in scopes:
            passed = []
            for parameter in scope["params"]:
                name, kind = parameter["name"], parameter["kind"]
                if "lifetime" in kind:
                    lifetimes.append(name)
                elif "const" in kind:
                    declared.append(f"const {name}: {self.type(kind['const']['type'])}")
                    passed.append(name)
                elif not kind["type"]["is_synthetic"]:
                    declared.append(f"{name}: {self.bounds(kind['type']['bounds'])}")
                    passed.append(name)
            for clause in (part["bound_predicate"] for part in scope["where_predicates"]):
                clauses.append(f"{self.type(clause['type'])}: {self.bounds(clause['bounds'])}")
        return (
            f"<{', '.join(lifetimes + declared)}>",
            f" where {', '.join(clauses)}" * bool(clauses),
            passed,
        )

    def call(self, path: str, function: Json, *outer: Json) -> str:
        declared, where, passed = self.generics(*outer, function["generics"])
        inputs = [self.type(part) for _, part in function["sig"]["inputs"]]
        parameters = ", ".join(f"a{index}: {part}" for index, part in enumerate(inputs))
        values = ", ".join(f"a{index}" for index in range(len(inputs)))
        call = f"{path}::<{', '.join(passed)}>({values})"
        output = self.output(function["sig"])[4:]
        can_be_written = "impl " not in output and output not in ("", "!")
        body = f"let _: {output} = {call};" if can_be_written else f"let _ = {call};"
        return f"fn f{declared}({parameters}){where} {{ {body} }}"

    def members(self, numbers: list[int | None]) -> list[Json]:
        return [self.crate["index"][str(number)] for number in numbers if number is not None]

    def pattern(self, path: str, item: Json, shape: Json | str) -> str:
        """A match arm that checks each field's type, and fails if a closed type gains one."""
        shape = {} if isinstance(shape, str) else shape
        named = shape.get("plain") or shape.get("struct") or {}
        numbers = named.get("fields") or shape.get("tuple") or []
        fields = self.members(numbers)
        is_open = (
            named.get("has_stripped_fields") or None in numbers or "non_exhaustive" in item["attrs"]
        )
        names = [f"{field['name']}: v{index}" for index, field in enumerate(fields)] + [
            ".."
        ] * is_open
        types = [
            f"let _: &{self.type(f['inner']['struct_field'])} = v{index};"
            for index, f in enumerate(fields)
        ]
        return f"{path} {{ {', '.join(names)} }} => {{ {' '.join(types)} }}"

    def data(self, path: str, item: Json, inner: Json) -> Iterator[str]:
        declared, where, _ = self.generics(inner["generics"])
        whole = (
            f"{path}<{', '.join(parameter['name'] for parameter in inner['generics']['params'])}>"
        )
        self.own_type = whole
        if "variants" in inner:
            variants = self.members(inner["variants"])
            arms = [
                self.pattern(f"{path}::{v['name']}", v, v["inner"]["variant"]["kind"])
                for v in variants
            ]
            arms += ["_ => {}"] * ("non_exhaustive" in item["attrs"])
        else:
            arms = [self.pattern(path, item, inner["kind"])]
        yield f"fn f{declared}(x: &{whole}){where} {{ match x {{ {' '.join(arms)} }} }}"
        traits = []
        for block in (member["inner"]["impl"] for member in self.members(inner["impls"])):
            if block["trait"] is None:
                self.own_type = self.type(block["for"])
                yield from self.methods(block)
            elif not (block["blanket_impl"] or block["is_negative"] or inner["generics"]["params"]):
                name = self.path(block["trait"])
                is_kept = name.split("::")[-1] in KEPT_TRAITS or not block["is_synthetic"]
                if (
                    is_kept
                    and "Structural" not in name
                    and not block["generics"]["params"]
                    and self.type(block["for"]) == path
                ):
                    traits.append(name.replace("& ", "&'static "))
        if traits:
            yield f"fn f() where {path}: {' + '.join(sorted(traits))} {{}}"

    def methods(self, block: Json) -> Iterator[str]:
        for member in self.members(block["items"]):
            path = f"<{self.own_type}>::{member['name']}"
            if function := member["inner"].get("function"):
                yield self.call(path, function, block["generics"])
            else:
                declared, where, _ = self.generics(block["generics"])
                kind = self.type(member["inner"]["assoc_const"]["type"])
                yield f"fn f{declared}(){where} {{ let _: {kind} = {path}; }}"

    def trait(self, path: str, inner: Json) -> Iterator[str]:
        """Two implementations: of only what is required, and of everything."""
        self.own_type = "Self"
        own, _, passed = self.generics(inner["generics"])
        path += f"<{', '.join(passed)}>"
        for whole in (False, True):
            body = []
            for member in self.members(inner["items"]):
                ((kind, part),) = member["inner"].items()
                if kind == "function" and (whole or not part["has_body"]):
                    declared, where, _ = self.generics(part["generics"])
                    inputs = ", ".join(
                        f"{name if name == 'self' else '_'}: {self.type(t)}"
                        for name, t in part["sig"]["inputs"]
                    )
                    body.append(
                        f"fn {member['name']}{declared}({inputs})"
                        f"{self.output(part['sig'])}{where} {{ loop {{}} }}"
                    )
                elif kind == "assoc_const" and (whole or not part["value"]):
                    body.append(f"const {member['name']}: {self.type(part['type'])} = loop {{}};")
                elif kind == "assoc_type":
                    body.append(f"type {member['name']} = T;")
            associated = [
                m["inner"]["assoc_type"]
                for m in self.members(inner["items"])
                if "assoc_type" in m["inner"]
            ]
            bounds = self.bounds([bound for part in associated for bound in part["bounds"]])
            yield (
                f"struct S<T>(T); impl<T: {bounds}, {own[1:]} {path} for S<T> "
                f"where Self: {self.bounds(inner['bounds'])} {{ {' '.join(body)} }}"
            )
        if inner["is_dyn_compatible"]:
            yield f"fn f{own}(_: &dyn {path}) {{}}"

    def checks(self) -> Iterator[str]:
        for crate, path, item in self.items:
            self.crate = crate
            ((kind, inner),) = item["inner"].items()
            if kind == "function":
                yield self.call(path, inner)
            elif kind in ("struct", "enum"):
                yield from self.data(path, item, inner)
            elif kind == "trait":
                yield from self.trait(path, inner)
            elif kind == "constant":
                yield f"fn f() {{ let _: {self.type(inner['type'])} = {path}; }}"
            elif kind == "type_alias" and not inner["generics"]["params"]:
                yield f"fn f(x: &{path}) {{ let _: &{self.type(inner['type'])} = x; }}"


def main(folder: str) -> None:
    interface = Interface(Path(folder))
    print("// Written by .ci/interface.py from a release. Never regenerate it.")
    print(*(f"use {path} as _;" for path in interface.paths), sep="\n")
    print(*(f"const _: () = {{ {check} }};" for check in interface.checks()), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])
