"""The acceptance tests. Each reads as the procedure it carries out."""
