"""One description of every table and column. Validation, database comments and the data dictionary come from it."""
