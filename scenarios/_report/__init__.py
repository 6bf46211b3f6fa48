"""What a run shows: its table, its plot and its report."""
