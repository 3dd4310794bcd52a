"""Warnings that point at the caller's line."""

import os
import warnings

PACKAGE = os.path.dirname(__file__) + os.sep


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    warnings.warn(message, category, skip_file_prefixes=(PACKAGE,))
