"""Readers: from the files in a project's input folders to the source tables."""
