"""Checks that the layer handles whatever can signal, wait or use a queue, or that verdicts.toml says why not."""

from fnmatch import fnmatchcase
from xml.etree.ElementTree import Element

from .source import LayerSource
from .verdicts import Verdicts
from .vk_xml import Registry, members, name_of

HANDLES = {"VkQueue", "VkSemaphore", "VkFence"}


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


def is_handled(registry: Registry, source: LayerSource, name: str) -> bool:
    """A command needs a hook. For a structure, the code must name it or the number of its sType."""
    if name in registry.commands:
        return name in source.hooks
    return bool(source.words & {*registry.spellings_of_type(name), str(registry.structure_type(name))})


def judge(registry: Registry, source: LayerSource, verdicts: Verdicts) -> tuple[dict[str, list[str]], list[str]]:
    """Give what is not handled, by reason, and what is left to decide."""
    by_reason: dict[str, list[str]] = {}
    problems, used = [], set()
    for name in subjects(registry):
        listed = [entry for entry in verdicts.not_handled if fnmatchcase(name, entry[0])]
        used.update(listed)
        if is_handled(registry, source, name):
            problems += [f"{name} is handled, but is listed under not_handled as {entry[0]}" for entry in listed]
        elif listed:
            by_reason.setdefault(listed[0][1], []).append(name)
        else:
            problems.append(f"{name} takes a queue, semaphore, fence or timeout, and is neither handled in the layer "
                            "nor listed under not_handled")
    problems += [f"{entry[0]} matches no call or structure that needs a verdict"
                 for entry in verdicts.not_handled if entry not in used]
    return by_reason, problems
