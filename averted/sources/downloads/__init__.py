"""Downloads the sources that need no login."""
