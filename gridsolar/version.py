"""The version of the package, and of what it stores."""

__all__ = ["OUTPUT_FORMAT", "RESTART_FORMAT", "__version__"]

__version__ = "0.2.0"

# Stored in every output as `gridsolar_format`. Raise it only together with a migration.
OUTPUT_FORMAT = 1
# Stored in OUT.partial/run.json. It covers the meaning of a layout, and what the files of pieces and blocks hold.
RESTART_FORMAT = 2
