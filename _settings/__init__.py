"""From the keys that people set, in layers and in files, to a model's checked values."""
