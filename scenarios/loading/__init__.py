"""From files and settings to one checked system for each variant."""
