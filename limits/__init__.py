"""Built-in limits files, and the class and band tables of each standard."""
