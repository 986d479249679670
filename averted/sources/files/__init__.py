"""The one way in for tabular files: whatever its format, a file becomes sheets of text."""
