"""Simulated annotators. Each looks at a value, and gives the next gesture towards the gold one."""
