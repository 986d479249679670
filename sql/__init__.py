"""One SELECT per derived table, in a folder for each stage."""
