"""What donors are sent: the report as a page and a workbook, and the brief of one coefficient."""
