"""The command line of scripts/generate."""

import argparse
import re
import subprocess
import sys
from pathlib import Path

from . import (RegistryError, coverage, dispatch, external_sync, newer, object_types, rules, scope, sizes, structures,
               verdicts, vk_xml)
from .source import LayerSource

ROOT = Path(__file__).resolve().parents[2]
DEPS = ROOT / "build/deps"


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/generate",
        description="Derive generated/ and docs/rules.md from the registry.")
    parser.add_argument(
        "--registry", type=Path,
        help="the folder of vk.xml and validusage.json (default: the one "
        "that scripts/setup unpacks)")
    parser.add_argument(
        "--verdicts", type=Path,
        default=Path(__file__).with_name("verdicts.toml"),
        help="the file that says which VUIDs are checked")
    parser.add_argument(
        "--layer", type=Path, default=ROOT / "layer",
        help="the source in which to look for hooks, structures and calls of the next layer")
    parser.add_argument(
        "--output", type=Path, default=ROOT,
        help="the tree to write (default: this one)")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--check", action="store_true",
        help="write nothing, and fail if a file is stale")
    mode.add_argument(
        "--update", action="store_true",
        help="move to the registry of Debian testing, or to that of --registry, and list what is left to decide")
    return parser.parse_args(arguments)


def newest_registry(deps: Path) -> Path | None:
    """Give the newest that scripts/setup has unpacked."""
    found = [path for path in deps.glob("registry-*") if re.fullmatch(r"registry-[\d.]+", path.name)]
    found.sort(key=lambda path: [int(part) for part in re.findall(r"\d+", path.name)])
    return found[-1] if found else None


def find_registry(options: argparse.Namespace) -> Path:
    if options.update and not options.registry:
        subprocess.run([ROOT / "scripts/setup", "registry"], check=True)
    own = DEPS / f"registry-{verdicts.read(options.verdicts).registry}"
    default = own if own.is_dir() and not options.update else newest_registry(DEPS) or own
    folder: Path = options.registry or default
    for name in ("vk.xml", "validusage.json"):
        if not (folder / name).is_file():
            raise RegistryError(f"{folder} has no {name}; run scripts/setup or pass --registry")
    return folder


def render(options: argparse.Namespace) -> dict[str, str]:
    """Give the text of every generated file, by its path in the tree."""
    folder = find_registry(options)
    registry = vk_xml.read(folder / "vk.xml")
    version, vuids = scope.read(folder / "validusage.json")
    if options.update:
        verdicts.set_registry(options.verdicts, version)
    decided = verdicts.read(options.verdicts)
    judged, problems = rules.judge(vuids, decided)
    source = LayerSource(options.layer)
    not_handled, uncovered = coverage.judge(registry, source, decided)
    problems += uncovered
    if version != decided.registry:
        problems.insert(0, f"the registry is {version}, but the file was written for {decided.registry}; "
                        "--update moves it")
    if problems:
        raise RegistryError("\n  ".join([f"{options.verdicts} needs an edit:", *problems]))
    return {
        "generated/structures.h": structures.header(registry, version),
        "generated/structure_sizes.h": sizes.header(registry, version),
        "generated/external_sync.h": external_sync.header(registry, version),
        "generated/dispatch.h": dispatch.header(registry, source, version),
        "generated/newer.h": newer.header(registry, source.newer, version),
        "generated/object_types.h": object_types.header(registry, version),
        "generated/vuids.h": rules.header(judged, version),
        "docs/rules.md": rules.page(judged, not_handled, version),
    }


def is_current(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode()


def main(arguments: list[str]) -> int:
    options = parse(arguments)
    try:
        files = render(options)
        stale = [name for name, text in files.items()
                 if not is_current(options.output / name, text)]
        if options.check and stale:
            raise RegistryError(
                f"stale: {', '.join(stale)}; run scripts/generate")
        for name in stale:
            path = options.output / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(files[name].encode())
    except (RegistryError, OSError, subprocess.CalledProcessError) as error:
        print(f"scripts/generate: {error}", file=sys.stderr)
        return 1
    return 0
