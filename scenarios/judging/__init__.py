"""From a trace to its metrics, its verdict and its warnings."""
