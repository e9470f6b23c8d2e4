"""Reads the Vulkan registry for scripts/generate."""


class RegistryError(Exception):
    """The registry, or our verdicts on it, cannot be used."""
