"""Write the classes of `restless_polars/_kernel/structs.py` as Cython: `python declare.py STRUCTS.py FOLDER`.

`structs.pxd` gets a struct for each class, and `copying.pxi` the way across: `copy_Waits` fills a struct from an
object, `take_Batch` gives a dict of columns, and a subclass of `np.void` gets its dtype, such as `WINDOW`.

    In Python                           In the struct
    since: Time                         int64_t since
    top: Count | None                   uint64_t top, and bint has_top; it is zero for None
    method: Literal["auto", ...]        MethodChoice method, which is METHOD_AUTO, ...; or METHOD_NONE for None
    blocked: PerVertex[np.bool_]        const uint8_t* blocked, or NULL for None; all such share one n_vertices
    sources: NDArray[VertexId]          const VertexId* sources, and size_t n_sources
    amount: PerRow[Numbers]             const Number* amount, and bint amount_is_real

It reads the source and does not run it, so that the build needs no NumPy.
"""

import ast
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

OUTPUT = "Batch"
PLAIN = {"bool": "bint", "float": "double", "Time": "int64_t", "Count": "uint64_t"}
# Each has a function in values.pxi, such as `copy_Wide`, as the classes have here.
CONVERTED = {"Wide": "Wide", "Number": "Number", "Deadline": "double", "Techniques": "uint64_t"}
CONVERTED |= {"SieveSharer": "SieveSharer", "str": "const char*"}
COUNTS = {"PerVertex": "n_vertices", "PerRow": "n_rows", "PerStep": "n_steps"}
# The type in C, and the dtype.
ITEMS = {f"np.{name}": (f"{name}_t", f"np.{name}") for name in ("uint32", "uint64", "int64")}
ITEMS |= {name: (name, "np.uint32") for name in ("VertexId", "RowId", "TripId")}
ITEMS |= {"np.bool_": ("uint8_t", "np.bool_"), "np.float64": ("double", "np.float64")}
ITEMS |= {"Numbers": ("Number", "np.uint64")}

PREAMBLE = """\
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from base.fitting cimport fit31
from base.ids cimport RowId, TripId, VertexId
from base.values cimport Number, SieveSharer, Wide
"""


@dataclass
class Struct:
    name: str
    members: dict[str, str] = field(default_factory=dict)  # with their types
    enums: list[str] = field(default_factory=list)
    copying: list[str] = field(default_factory=list)  # statements

    def add(self, name: str, annotation: str) -> None:
        kind = annotation.removesuffix(" | None")
        outer, _, inner = kind.removesuffix("]").partition("[")
        if outer == "Literal":
            self.add_choice(name, [*[None] * (kind != annotation), *ast.literal_eval(f"[{inner}]")])
        elif inner:
            self.add_array(name, outer, inner, optional=kind != annotation)
        else:
            self.add_value(name, kind, optional=kind != annotation)

    def add_choice(self, name: str, choices: list[str | None]) -> None:
        self.members[name] = f"{name.title()}Choice"
        self.enums.append(block(f"cdef enum {self.members[name]}", [f"{name}_{each}".upper() for each in choices]))
        self.copying.append(f"into.{name} = <{self.members[name]}>fit31({tuple(choices)}.index(given.{name}))")

    def add_value(self, name: str, kind: str, *, optional: bool) -> None:
        self.members[name] = (PLAIN | CONVERTED).get(kind, kind)
        copy = f"into.{name} = given.{name}"
        if kind not in PLAIN:
            copy = f"copy_{kind}(&into.{name}, given.{name}, holder)"
        if optional:
            self.members[f"has_{name}"] = "bint"
            copy = f"if given.{name} is not None: into.has_{name} = True; {copy}"
        self.copying.append(copy)

    def add_array(self, name: str, length: str, item: str, *, optional: bool) -> None:
        (c_type, dtype), count = ITEMS.get(item, (item, dtype_name(item))), COUNTS.get(length, f"n_{name}")
        self.members.setdefault(count, "size_t")
        if self.name == OUTPUT:
            self.members[name] = f"{c_type}*"
            self.copying.append(f"columns['{name}'] = take_column(ctx, batch.{name}, batch.{count}, {dtype})")
            return
        self.members[name] = f"const {c_type}*"
        copies = [f"into.{count} = len(given.{name})"]
        if item == "Numbers":
            self.members[f"{name}_is_real"] = "bint"
            copies.append(f"into.{name}_is_real = given.{name}.dtype == np.float64")
            dtype = f"np.float64 if into.{name}_is_real else np.uint64"
        expected = f"holder.{count}" if length in COUNTS else None
        copies.append(f"into.{name} = <const {c_type}*>holder.address(given.{name}, {dtype}, {expected})")
        self.copying.append(f"if given.{name} is not None: " * optional + "; ".join(copies))

    def declaration(self) -> str:
        members = [f"{c_type} {name}" for name, c_type in self.members.items()]
        return "".join(self.enums) + block(f"cdef struct {self.name}", members)

    def function(self) -> str:
        if self.name == OUTPUT:
            body = ["columns = {}", *self.copying, "return columns"]
            return block(f"cdef dict take_{self.name}(Context* ctx, const {self.name}* batch)", body)
        body = [f"memset(into, 0, sizeof({self.name}))", *self.copying]
        return block(f"cdef copy_{self.name}({self.name}* into, given, Holder holder)", body)


def block(heading: str, lines: list[str]) -> str:
    return f"\n\n{heading}:\n" + "".join(f"    {line}\n" for line in lines)


def dtype_name(name: str) -> str:
    return re.sub(r"\B(?=[A-Z])", "_", name).upper()


def declare(source: str) -> tuple[str, str]:
    """A private class gives only its fields, to those that inherit them."""
    fields: dict[str, dict[str, str]] = {}
    declarations, copying = PREAMBLE, PREAMBLE + "from libc.string cimport memset\nfrom structs cimport *\n"
    for node in ast.parse(source).body:
        if not isinstance(node, ast.ClassDef):
            continue
        bases = [ast.unparse(base) for base in node.bases]
        own = fields[node.name] = {name: kind for base in bases for name, kind in fields.get(base, {}).items()}
        own |= {ast.unparse(it.target): ast.unparse(it.annotation) for it in node.body if isinstance(it, ast.AnnAssign)}
        struct = Struct(node.name)
        if bases == ["np.void"]:
            struct.members = {name: ITEMS[kind][0] for name, kind in own.items()}
            items = ", ".join(f"('{name}', {ITEMS[kind][1]})" for name, kind in own.items())
            declarations += struct.declaration()
            copying += f"\n{dtype_name(node.name)} = np.dtype([{items}], align=True)\n"
        elif not node.name.startswith("_"):
            for name, annotation in own.items():
                struct.add(name, annotation)
            declarations += struct.declaration()
            copying += struct.function()
    return declarations, copying


if __name__ == "__main__":
    structs, folder = map(Path, sys.argv[1:])
    for name, text in zip(("structs.pxd", "copying.pxi"), declare(structs.read_text(encoding="utf-8")), strict=True):
        (folder / name).write_text(f"# Written by declare.py from {structs.name}.\n\n{text}", encoding="utf-8")
