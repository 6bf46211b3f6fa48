"""The greatest pull and the steepest grade, measured on a rolling road. It states no law of its own."""
