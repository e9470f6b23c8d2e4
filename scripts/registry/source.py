"""What the layer's source names: its hooks, its identifiers, and what it takes from the namespace `newer`."""

import re
from pathlib import Path

from . import RegistryError

STRING_OR_COMMENT = re.compile(r""""(?:\\.|[^"\\\n])*"|'\\?.'|//[^\n]*|/\*.*?\*/""", re.DOTALL)
# A row of a table of hooks: Hook("vkName", function).
HOOK = re.compile(r'Hook[({]\s*"(vk\w+)"\s*,')


class LayerSource:
    def __init__(self, folder: Path) -> None:
        self.hooks: set[str] = set()
        self.words: set[str] = set()
        self.newer: set[str] = set()
        # os/ makes no Vulkan call, and some functions of Windows have the names of Vulkan's.
        paths = [path for path in folder.rglob("*")
                 if path.suffix in (".cpp", ".h") and not path.is_relative_to(folder / "os")]
        for path in paths:
            text = path.read_text(encoding="utf-8")
            code = STRING_OR_COMMENT.sub(" ", text)
            self.words.update(re.findall(r"\w+", code))
            self.newer.update(re.findall(r"\bnewer::(\w+)", code))
            if path.is_relative_to(folder / "entry"):
                with_strings = STRING_OR_COMMENT.sub(lambda found: " " if found[0].startswith("/") else found[0], text)
                self.hooks.update(HOOK.findall(with_strings))
        if not self.hooks:
            raise RegistryError(f"{folder} has no table of hooks")
