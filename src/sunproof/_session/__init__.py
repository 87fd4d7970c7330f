"""A run from its plan to its seal, and the recomputing of one."""
