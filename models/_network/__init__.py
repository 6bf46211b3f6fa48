"""Any driveline, as parts that state their laws and one solver that steps them."""
