"""Write the header with the verbs' declarations and the macros: `python generate.py OUTPUT.hpp`."""

import json
import runpy
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

HERE = Path(__file__).resolve().parent
PACKAGE = HERE.parent.parent / "restless_polars"
SHARED_TUNING = """
    BATCH_BYTES BATCH_GROWTH BATCH_MEMORY_DIVISOR FEWEST_JOINED_SOURCES FEWEST_NARROWED_ROWS FIRST_BATCH_PER_THREAD
    HURRIED_SECONDS JOINING_BYTES_PER_EDGE JOINING_STEPS_PER_ARC LISTING_BYTES LISTING_MEMORY_DIVISOR NARROWING_DIVISOR
    NUMBER_BYTES_PER_EDGE SAMPLED_SOURCES SHARE_OF_FREE_MEMORY SORTING_BYTES_PER_EDGE TINY_SECONDS TINY_WORK
"""


def macros_package() -> ModuleType:
    """Without the package around it, which needs Polars."""
    spec = spec_from_file_location("_macros", PACKAGE / "_macros" / "__init__.py")
    assert spec is not None
    assert spec.loader is not None
    sys.modules["_macros"] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def literal(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "{" + ", ".join(map(literal, value)) + "}"
    # Two strings in braces would pass for the two ends of one.
    return f"string({json.dumps(value, ensure_ascii=False)})" if isinstance(value, str) else json.dumps(value)


def option_row(option: dict[str, Any]) -> list[Any]:
    default = option["default"]
    flags = [option["group"] == "table", option["takes_none"], option["about_time"]]
    defaults = [default is not None, *((default, 0) if isinstance(default, str) else ("", int(default or 0)))]
    lists = [option["choices"], option["keys"], option["columns"]]
    return [option["name"], option["kind"], *flags, option["least"], *defaults, *lists]


def verb_row(verb: dict[str, Any], plain_kinds: list[str]) -> list[Any]:
    columns = [
        [column["name"], column["kind"] if column["kind"] in plain_kinds and not column["other_kinds"] else "carrier"]
        for column in verb["columns"]
    ]
    columns += [["_restless_row", "size"], ["_restless_text", "text"]] if verb["shows_edges"] else []
    about = [verb["name"], verb["subject"] == "targets", verb["shows_edges"] or ""]
    return [*about, verb["options"], list(verb["required"].items()), columns]


def header() -> str:
    macros = macros_package()
    extension = __import__("_macros.extension").extension
    declared = extension.with_indexes(json.loads((HERE / "declarations.json").read_text(encoding="utf-8")))
    tuning = runpy.run_path(str(PACKAGE / "_tuning.py"))
    plain_kinds = ["ids", *macros.likes.PLAIN_TYPES]
    constants = {
        "vector<OptionDeclaration> OPTIONS": list(map(option_row, declared["options"])),
        "vector<VerbDeclaration> VERBS": [verb_row(verb, plain_kinds) for verb in declared["verbs"]],
        "Names TABLE_PARAMETERS": macros.table_parameters(declared),
        "Names PYTHON_ONLY": macros.routes.PYTHON_ONLY,
        "string PREFIX": macros.routes.NATIVE.prefix,
        "string INDEX_PREFIX": macros.routes.INDEX_PREFIX,
        "string LEFT_OUT": macros.LEFT_OUT,
    }
    texts = {"ATTACH_CATALOG": extension.attach_catalog(), "CREATE_MACROS": extension.create_macros(declared)}
    lines = [
        *(f"inline const {name} = {literal(value)};" for name, value in constants.items()),
        *(f'constexpr const char *{name} = R"sql({text})sql";' for name, text in texts.items()),
        *(
            f"constexpr {'double' if isinstance(tuning[name], float) else 'uint64_t'} {name} = {tuning[name]};"
            for name in SHARED_TUNING.split()
        ),
    ]
    return "\n".join(["// Written by generate.py.", "namespace restless {", *lines, "}\n"])


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(header(), encoding="utf-8")
