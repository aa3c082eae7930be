"""The built-in profiles, and users' profile files."""

from shared.profiles.files import builtin_profiles, read_profile

__all__ = ["builtin_profiles", "read_profile"]
