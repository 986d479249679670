"""One SELECT per derived table, named after it."""
