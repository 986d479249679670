"""One reader for each publisher's files, and what those readers share."""
