"""What a release records about itself."""

from .table import Column, Table

RELEASE_TABLES = (
    Table(
        "release",
        "One row: what made this database.",
        (
            Column("project", "text", "The project's name."),
            Column("published_at", "text", "When it was published, in UTC, as ISO 8601."),
            Column("format_version", "integer", "The version of this database's layout."),
            Column("averted_version", "text", "The version of Averted."),
            Column("library_versions", "text", "The versions of Python and the main libraries."),
            Column("fingerprint", "text", "A checksum of the code, the settings and every input file."),
            Column("settings", "text", "Every setting in force, defaults included, as JSON."),
        ),
    ),
)
