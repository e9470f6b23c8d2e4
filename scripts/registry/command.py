"""The command line of scripts/generate."""

import argparse
import sys
from pathlib import Path

from . import RegistryError, rules, scope, structures

ROOT = Path(__file__).resolve().parents[2]


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/generate",
        description="Derive generated/ and docs/rules.md from the registry.")
    parser.add_argument(
        "--registry", type=Path, default=ROOT / "build/deps/registry",
        help="the folder of vk.xml and validusage.json (default: the one "
        "that scripts/setup unpacks)")
    parser.add_argument(
        "--verdicts", type=Path,
        default=Path(__file__).with_name("verdicts.toml"),
        help="the file that says which VUIDs are checked")
    parser.add_argument(
        "--output", type=Path, default=ROOT,
        help="the tree to write (default: this one)")
    parser.add_argument(
        "--check", action="store_true",
        help="write nothing, and fail if a file is stale")
    return parser.parse_args(arguments)


def render(registry: Path, verdicts: Path) -> dict[str, str]:
    """Give the text of every generated file, by its path in the tree."""
    for name in ("vk.xml", "validusage.json"):
        if not (registry / name).is_file():
            raise RegistryError(f"{registry} has no {name}; run scripts/setup "
                                "or pass --registry")
    version, vuids = scope.read(registry / "validusage.json")
    judged = rules.judge(vuids, version, verdicts)
    return {
        "generated/structures.h":
            structures.header(registry / "vk.xml", version),
        "generated/vuids.h": rules.header(judged, version),
        "docs/rules.md": rules.page(judged, version),
    }


def is_current(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode()


def main(arguments: list[str]) -> int:
    options = parse(arguments)
    try:
        files = render(options.registry, options.verdicts)
        stale = [name for name, text in files.items()
                 if not is_current(options.output / name, text)]
        if options.check and stale:
            raise RegistryError(
                f"stale: {', '.join(stale)}; run scripts/generate")
        for name in stale:
            path = options.output / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(files[name].encode())
    except (RegistryError, OSError) as error:
        print(f"scripts/generate: {error}", file=sys.stderr)
        return 1
    return 0
