"""A project folder: its paths, its settings, and safe ways to read and write its files."""
