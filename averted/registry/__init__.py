"""One description of every table, column and indicator, from which schemas, comments and docs are made."""
