"""Releases: what each refresh published, kept unchanged, with all that it was made from."""
