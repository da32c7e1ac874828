"""The parts of a spec that Python writes: the patch that goes to the program, and the YAML that goes to the user."""

import copy
import re
from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from ._columns import column_called
from ._errors import InputError
from ._frames import Written
from ._values import plain

DIMENSIONS = "marks.cluster.aggregate.dimensions"

# As many as the program puts on a card by itself.
LISTED_COLUMNS = 6

# YAML's versions disagree on what else is text. To Kubernetes, a column called y or no would be a boolean.
PLAIN_WORD = re.compile(r"(?!(y|n|yes|no|on|off|true|false|null|nan|inf)$)[a-z][\w./-]*", re.IGNORECASE | re.ASCII)


class Patch:
    """Sections of a spec. What the user has written in them wins over what is added."""

    def __init__(self, sections: Mapping[str, Any] | None) -> None:
        if not isinstance(sections, Mapping | None):
            raise InputError(f"spec must be a dict such as {{'config': {{'levels': 8}}}}, not {sections!r}")
        self.sections: dict[str, Any] = plain(sections or {})

    def at(self, path: str, default: Any) -> Any:
        """The value under some keys, which becomes `default` if there is none."""
        *parents, key = path.split(".")
        section = self.sections
        for parent in parents:
            section = section.setdefault(parent, {})
            if not isinstance(section, dict):
                # The program says what is wrong with it.
                return default
        value = section.setdefault(key, default)
        return value if isinstance(value, type(default)) else default

    def has_dimensions(self) -> bool:
        section: object = self.sections
        for key in DIMENSIONS.split("."):
            section = section.get(key) if isinstance(section, dict) else None
        return bool(section)

    def add_dimensions(self, dimensions: Sequence[str | Mapping[str, Any]]) -> None:
        if dimensions:
            self._dimensions().extend(
                plain(each) if isinstance(each, Mapping) else {"field": each} for each in dimensions
            )

    def color_by_classes(self, name: str) -> None:
        """The first dimension gives the colours."""
        dimensions = self._dimensions()
        if not any(_field_of(each) == name for each in dimensions):
            dimensions.append({"field": name})
        dimensions.sort(key=lambda each: _field_of(each) != name)

    def order_classes(self, written: Written) -> None:
        for dimension in self._dimensions() if self.has_dimensions() else []:
            name = column_called(str(_field_of(dimension) or ""), written.schema.names)
            if name in written.orders and not dimension.keys() & {"bin", "timeUnit"}:
                dimension.setdefault("domain", plain(written.orders[name]))

    def keep(self, columns: Sequence[str]) -> None:
        kept = self.at("marks.cluster.fields", [])
        kept.extend(name for name in columns if name not in kept)

    def list_on_cards(self, columns: Sequence[str]) -> None:
        self.at("marks.hover.rankList.fields", list(columns[:LISTED_COLUMNS]))

    def _dimensions(self) -> list[Any]:
        dimensions: list[Any] = self.at(DIMENSIONS, [])
        return dimensions


def _field_of(dimension: object) -> object:
    return dimension.get("field") if isinstance(dimension, dict) else None


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _represent_text(dumper: _Dumper, text: str) -> yaml.ScalarNode:
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=None if PLAIN_WORD.fullmatch(text) else '"')


_Dumper.add_representer(str, _represent_text)


def to_yaml(resource: Mapping[str, Any]) -> str:
    return yaml.dump(resource, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


def for_a_cluster(drafted: dict[str, Any]) -> str:
    """Pods read local files from a volume, so this names one."""
    resource = copy.deepcopy(drafted)
    data = resource["spec"]["data"]
    if "volume" in data or all("://" in entry for entry in data.get("files", [])):
        return to_yaml(resource)
    data["volume"] = {"claimName": resource["metadata"]["name"]}
    advice = "# On Kubernetes, put the data on the volume that data.volume names, or give data a URL or a query.\n"
    return advice + to_yaml(resource)
