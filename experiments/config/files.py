"""Reading and merging config files."""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from experiments.config.errors import UserError


class _Loader(yaml.SafeLoader):
    """Reads ``1e-4`` as a number and keys as text, and refuses a key that stands twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    problem = f"the key {key.value!r} stands twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    list("-+.0123456789"),
)


def read_config(path: Path) -> dict[str, Any]:
    """Read YAML in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    raw = path.read_bytes()
    try:
        # JSON has the same rule for telling these encodings apart.
        content = yaml.load(raw.decode(json.detect_encoding(raw)), _Loader)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}, line {line}: not UTF-8 or UTF-16; save it as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise UserError(f"{path}, line {line}: {error.problem}") from None
    except yaml.YAMLError as error:
        raise UserError(f"{path}: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict | None):
        raise UserError(f"{path} must hold keys and values")
    return content or {}


def merge(base: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    """Merge key by key. Lists are replaced, and an empty value leaves a section as it is."""
    merged = dict(base)
    for key, value in overrides.items():
        if isinstance(base.get(key), dict) and isinstance(value, dict | None):
            merged[key] = merge(base[key], value or {})
        else:
            merged[key] = value
    return merged


def typed(value: Any) -> Any:
    """Restore the numbers and booleans that Snakemake's ``--config`` hands over as text."""
    if isinstance(value, dict):
        return {str(key): typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    if isinstance(value, str) and re.fullmatch(r"[-+.\deE]*\d|[Tt]rue|[Ff]alse|null", value):
        return yaml.load(value, _Loader)
    return value
