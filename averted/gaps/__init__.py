"""What a project lacks of the publishers' files, and what that does to its results."""
