"""Charts, tables and pages as plain data, and how they become pictures and HTML. It knows no scenario."""
