"""Append the footer by which DuckDB knows an extension: `python footer.py FILE API_VERSION PLATFORM VERSION`."""

import sys
from pathlib import Path

FIELD_BYTES, SIGNATURE_BYTES = 32, 256


def footer(api_version: str, platform: str, version: str) -> bytes:
    fields = ["", "", "", "C_STRUCT", f"v{version}", f"v{api_version}", platform, "4"]
    return b"".join(field.encode().ljust(FIELD_BYTES, b"\0") for field in fields) + bytes(SIGNATURE_BYTES)


if __name__ == "__main__":
    with Path(sys.argv[1]).open("ab") as extension:
        extension.write(footer(*sys.argv[2:]))
