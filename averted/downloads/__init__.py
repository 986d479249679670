"""Downloads from the open sources, into downloads/."""
