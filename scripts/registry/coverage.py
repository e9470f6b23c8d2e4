"""Holds the layer's source to the registry: whatever can signal, wait or use a queue is handled, or has a reason."""

import re
from fnmatch import fnmatchcase
from pathlib import Path
from xml.etree.ElementTree import Element

from . import RegistryError
from .verdicts import Verdicts
from .vk_xml import Registry, members, name_of

HANDLES = {"VkQueue", "VkSemaphore", "VkFence"}
STRING_OR_COMMENT = re.compile(r""""(?:\\.|[^"\\\n])*"|'\\?.'|//[^\n]*|/\*.*?\*/""", re.DOTALL)
# A row of a table of hooks: Hook("vkName", function).
HOOK = re.compile(r'Hook[({]\s*"(vk\w+)"\s*,')


def concerns_us(registry: Registry, owner: Element, types: set[str]) -> bool:
    # A wait may name none of our handles, as that for a present does. Its timeout gives it away.
    return any(registry.type_of(m) in types or name_of(m) == "timeout" for m in members(owner))


def subjects(registry: Registry) -> list[str]:
    """Give the structures and commands that take one of the handles or a timeout, at any depth."""
    types = set(HANDLES)
    while more := {name for name, s in registry.structures.items() if concerns_us(registry, s, types)} - types:
        types |= more
    commands = {name for name, c in registry.commands.items() if concerns_us(registry, c, types)}
    return sorted((types - HANDLES) | commands)


class LayerSource:
    def __init__(self, folder: Path) -> None:
        self.hooks: set[str] = set()
        self.words: set[str] = set()
        for path in [*folder.rglob("*.cpp"), *folder.rglob("*.h")]:
            text = path.read_text(encoding="utf-8")
            self.words.update(re.findall(r"\w+", STRING_OR_COMMENT.sub(" ", text)))
            if path.is_relative_to(folder / "entry"):
                code = STRING_OR_COMMENT.sub(lambda found: " " if found[0].startswith("/") else found[0], text)
                self.hooks.update(HOOK.findall(code))
        if not self.hooks:
            raise RegistryError(f"{folder} has no table of hooks")

    def handles(self, registry: Registry, name: str) -> bool:
        """A command needs a hook. The code must name a structure or, where our headers lack it, its sType's
        number or a declaration of its own, which is named without the prefix and the suffix."""
        if name in registry.commands:
            return name in self.hooks
        spellings = {other for other in registry.types if registry.resolve(other) == name}
        declared = name.removeprefix("Vk").removesuffix("KHR")
        return bool(self.words & {*spellings, declared, str(registry.structure_type(name))})


def judge(registry: Registry, layer: Path, verdicts: Verdicts) -> tuple[dict[str, list[str]], list[str]]:
    """Give what is not handled, by reason, and what is left to decide."""
    source = LayerSource(layer)
    by_reason: dict[str, list[str]] = {}
    problems, used = [], set()
    for name in subjects(registry):
        listed = [entry for entry in verdicts.not_handled if fnmatchcase(name, entry[0])]
        used.update(listed)
        if source.handles(registry, name):
            problems += [f"{name} is handled, but is listed under not_handled as {entry[0]}" for entry in listed]
        elif listed:
            by_reason.setdefault(listed[0][1], []).append(name)
        else:
            problems.append(f"{name} takes a queue, semaphore, fence or timeout, and is neither handled in the layer "
                            "nor listed under not_handled")
    problems += [f"{entry[0]} matches no call or structure that needs a verdict"
                 for entry in verdicts.not_handled if entry not in used]
    return by_reason, problems
