"""Settings to and from TOML."""

import json
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from viability._base.addresses import is_address
from viability._base.errors import ViabilityError
from viability._settings.model import Settings
from viability._settings.section import Section

_SEE_ALL = "`viability settings` lists them all."


def read_settings(path: str | PathLike[str]) -> Settings:
    """Read a TOML settings file. Whatever it leaves out keeps its default.

    Raises ViabilityError for an unreadable file, an unknown setting or an impossible value.
    """
    settings = settings_from(read_toml(Path(path)), str(path))
    if settings.publish.out:
        settings = with_changes(settings, {"publish.out": _beside(path, settings.publish.out)})
    for kind, names in (("goals", settings.load.goals), ("ages", settings.load.ages)):
        placed = [name if is_address(name) else _beside(path, name) for name in names]
        settings = with_changes(settings, {f"load.{kind}": placed})
    rule_sets = [_beside(path, name) if name.endswith(".toml") else name for name in settings.criteria.rule_sets]
    layouts = [_beside(path, name) for name in settings.load.layouts]
    plans = [_beside(path, name) if Path(name).suffix else name for name in settings.review.plans]
    return with_changes(settings, {"review.plans": plans, "criteria.rule_sets": rule_sets, "load.layouts": layouts})


def _beside(settings_file: str | PathLike[str], name: str) -> str:
    return str(Path(settings_file).parent / name)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise ViabilityError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except UnicodeDecodeError:
        raise ViabilityError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise ViabilityError(f"{path}: is not valid TOML: {error}. Correct that line.") from None


def settings_from(values: Mapping[str, Any], origin: str) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise ViabilityError(describe_mistakes(error, Settings, origin)) from None


def with_changes(settings: Settings, changes: Mapping[str, Any], origin: str = "command line") -> Settings:
    """Apply values keyed by dotted name."""
    values = settings.model_dump()
    for name, value in changes.items():
        section, _, key = name.rpartition(".")
        (values[section] if section else values)[key] = value
    return settings_from(values, origin)


def describe_mistakes(error: ValidationError, model: type[Section], origin: str, advice: str = _SEE_ALL) -> str:
    lines = []
    mistakes = error.errors()
    for mistake in mistakes:
        place = mistake["loc"]
        # A list whose only item is wrong is also reported as too short.
        if any(other["loc"][: len(place)] == place != other["loc"] for other in mistakes):
            continue
        name = ".".join(part for part in place if isinstance(part, str))
        if mistake["type"] == "extra_forbidden":
            lines.append(f"{origin}: there is no setting '{name}'.{_suggestion(name, model, advice)}")
        else:
            entry = "".join(f" (entry {part + 1})" for part in place if isinstance(part, int))
            cause = mistake["msg"].removeprefix("Value error, ")
            given = "" if mistake["type"] in ("value_error", "missing") else f", not {mistake['input']!r}"
            lines.append(f"{origin}: {name or 'settings'}{entry}: {cause}{given}.")
    return "\n".join(lines)


def _suggestion(name: str, model: type[Section], advice: str) -> str:
    known = [dotted for dotted, _ in walk_fields(model)]
    key = name.rpartition(".")[2]
    misplaced = [dotted for dotted in known if dotted.rpartition(".")[2] == key]
    by_key = {dotted.rpartition(".")[2]: dotted for dotted in known}
    close = (
        get_close_matches(name, known, 1, 0.8) or misplaced or [by_key[k] for k in get_close_matches(key, by_key, 1)]
    )
    return f" Did you mean '{close[0]}'?" if close else f" {advice}"


def _section_of(field: FieldInfo) -> type[Section] | None:
    for candidate in (field.annotation, *get_args(field.annotation)):
        if isinstance(candidate, type) and issubclass(candidate, Section):
            return candidate
    return None


def walk_fields(model: type[Section], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    for name, field in model.model_fields.items():
        yield prefix + name, field
        if section := _section_of(field):
            yield from walk_fields(section, f"{prefix}{name}.")


def settings_text(settings: Settings) -> str:
    """A commented TOML file that reads back as these settings."""
    lines = ["# Settings for viability. Whatever is left out has its default; lines behind '#' are examples.", ""]
    return "\n".join([*lines, *_section_lines(settings, "")])


def _section_lines(section: Section, prefix: str) -> Iterator[str]:
    fields = type(section).model_fields
    for name, field in fields.items():
        if _section_of(field) is None:
            value = getattr(section, name)
            yield from _comment(field.description)
            if value in (None, (), {}) and field.examples:
                yield f"# {name} = {_toml(field.examples[0])}"
            else:
                yield f"{name} = {_toml(value)}"
    for name, field in fields.items():
        if (model := _section_of(field)) is None:
            continue
        value = getattr(section, name)
        if not value and not field.examples:
            continue
        yield ""
        yield from _comment(model.__doc__)
        if isinstance(value, Section):
            yield f"[{prefix}{name}]"
            yield from _section_lines(value, f"{prefix}{name}.")
        elif value:
            for entry in value:
                yield f"[[{prefix}{name}]]"
                yield from _section_lines(entry, f"{prefix}{name}.")
        else:
            for example in (field.examples or [[]])[0]:
                yield f"# [[{prefix}{name}]]"
                yield from (f"# {key} = {_toml(item)}" for key, item in example.items())
    if not prefix:
        yield ""


def _comment(text: str | None) -> list[str]:
    return textwrap.wrap(" ".join((text or "").split()), 100, initial_indent="# ", subsequent_indent="# ")


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{json.dumps(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value)
