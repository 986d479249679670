"""The type of one row of any table."""

from typing import Any

Row = dict[str, Any]
"""Values by the name of their column."""
