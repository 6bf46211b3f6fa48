"""The native flavour: traced into C, joined to a runtime and compiled by zig."""
