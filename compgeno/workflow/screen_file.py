"""screen.json: the `Screen` record, a format version, and a checksum of the two.

Every later release must open every earlier format. A new field with a default needs nothing more.
Any other change to the records raises `FORMAT_VERSION`, and converts older content on loading.
"""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import msgspec

from compgeno.errors import CompgenoError
from compgeno.labware.wells import Well
from compgeno.screen import Screen
from compgeno.tables.cells import decode_text, read_bytes
from compgeno.version import VERSION

FILE_NAME = "screen.json"
FORMAT_VERSION = 1


def dump_screen(screen: Screen) -> str:
    """One line for each pool and specimen, so that the file can be searched and compared."""
    content = {"format_version": FORMAT_VERSION, "compgeno_version": VERSION}
    content |= _map_sites(msgspec.to_builtins(screen), _site_as_text)
    return _layout({**content, "checksum": _checksum(content)}, "") + "\n"


def load_screen(path: Path) -> Screen:
    restore = "Restore it from a backup, or plan again from the same manifest and options."
    try:
        content = json.loads(decode_text(path, read_bytes(path)))
        version = content["format_version"]
        if version > FORMAT_VERSION:
            raise CompgenoError(
                f"{path}: has format {version}, from a newer compgeno; version {VERSION} reads up "
                f"to format {FORMAT_VERSION}. Upgrade compgeno."
            )
        if content.pop("checksum") != _checksum(content):
            raise CompgenoError(
                f"{path}: was edited after it was written, and may not describe the pools that "
                f"were made. {restore}"
            )
        return msgspec.convert(_map_sites(content, _site_from_text), Screen)
    except (ValueError, KeyError, TypeError, RecursionError, msgspec.ValidationError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise CompgenoError(f"{path}: is damaged ({cause}). {restore}") from None


def _checksum(content: dict[str, Any]) -> str:
    """Of the content and not of the bytes, so that line ends and spacing do not matter."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _map_sites(value: Any, convert: Callable[[Any], Any]) -> Any:
    if isinstance(value, list | tuple):
        return [_map_sites(item, convert) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: convert(item)
        if key == "site" and not isinstance(item, str)
        else _map_sites(item, convert)
        for key, item in value.items()
    }


def _site_as_text(site: Any) -> dict[str, str]:
    return {"plate": site[0], "well": str(Well(*site[1]))}


def _site_from_text(site: Any) -> tuple[str, Well | None]:
    return site["plate"], Well.parse(site["well"])


def _layout(value: Any, indent: str) -> str:
    deeper = indent + "  "
    if isinstance(value, dict) and value:
        items = (f"{json.dumps(key)}: {_layout(item, deeper)}" for key, item in value.items())
        return f"{{\n{deeper}" + f",\n{deeper}".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return f"[\n{deeper}" + f",\n{deeper}".join(map(json.dumps, value)) + f"\n{indent}]"
    return json.dumps(value)
