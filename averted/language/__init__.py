"""The language of the documents: their messages, numbers and dates. English needs no catalogue, and loads nothing."""
