"""The constant of the first law for the asperities' share, exp(-this·film/roughness)."""

ASPERITY_DECAY = 1.5
