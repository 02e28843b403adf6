"""Reading the JSON files of results and batches."""

import json
import math
from pathlib import Path
from typing import Any, TypeVar

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.format_versions import check_format

Shape = TypeVar("Shape")


def read_json(path: Path) -> Any:
    # msgspec's own parser would refuse a name that came from a file name in another encoding.
    try:
        return json.loads(path.read_bytes(), parse_float=_finite, parse_constant=_finite)
    except json.JSONDecodeError as error:
        raise InputError(Fault(f"is damaged: {error.msg}", str(path), str(error.lineno), str(error.colno))) from None
    except (ValueError, RecursionError) as error:
        raise InputError(Fault(f"is damaged: {error}", str(path))) from None


def read_versioned(path: Path, kind: str) -> dict[str, Any]:
    """The object in the file of a result or a batch, in a format that this release knows."""
    try:
        content = read_json(path)
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", str(path))) from None
    if not isinstance(content, dict) or type(content.get("format")) is not int:
        raise InputError(Fault(f"is damaged, or is not a {kind} of hsrbilevel: it has no format number", str(path)))
    check_format(kind, str(content["format"]), lambda message: Fault(message, str(path)))
    return content


def checked(content: Any, shape: type[Shape], path: Path) -> Shape:
    """The content as a dataclass. A key that it lacks takes its field's default, and an unknown key is passed over."""
    import msgspec

    try:
        return msgspec.convert(content, shape)
    except (msgspec.ValidationError, UnicodeError, OverflowError) as error:
        raise InputError(Fault(f"is damaged: {error}", str(path))) from None


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"expected a number, found {text:.60}")
    return number
