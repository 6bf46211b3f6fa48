"""From a system to its trace."""
