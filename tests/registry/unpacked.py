"""The registry that scripts/setup has unpacked, which may be newer than the one that our tables come from."""

import os
import sys
import tomllib
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DEPS = Path(os.environ.get("SIGNALBOX_DEPS", ROOT / "build/deps"))
VERDICTS = ROOT / "scripts/registry/verdicts.toml"
SKIPPED = 77

OURS = DEPS / f"registry-{tomllib.loads(VERDICTS.read_text(encoding='utf-8'))['registry']}"
REGISTRY = OURS if OURS.is_dir() else max(DEPS.glob("registry-*[0-9]"), default=OURS)

needs_some_registry = unittest.skipUnless(REGISTRY.is_dir(), f"no registry in {DEPS}; run scripts/setup")
needs_our_registry = unittest.skipUnless(
    OURS.is_dir(), f"the tables come from {OURS.name}, but Debian testing gave {REGISTRY.name}; "
    "scripts/generate --update moves them" if REGISTRY.is_dir() else f"no registry in {DEPS}; run scripts/setup")


def main() -> None:
    result = unittest.main(exit=False).result
    for reason in {reason for _, reason in result.skipped}:
        print(f"SKIPPED: {reason}")
    if not result.wasSuccessful():
        sys.exit(1)
    sys.exit(SKIPPED if len(result.skipped) >= result.testsRun else 0)
