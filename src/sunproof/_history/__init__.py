"""Rigs from night to night."""
