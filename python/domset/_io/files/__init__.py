"""The file formats: one module for each, and `reader`, which chooses among them."""
