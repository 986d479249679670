"""What people read: the report, the brief, the explanation of a coefficient, and plans."""
