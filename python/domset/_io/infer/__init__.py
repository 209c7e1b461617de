"""The one place that says what a table is, and what each of its columns does."""
