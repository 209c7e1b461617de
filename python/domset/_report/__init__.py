"""Reports, assignments and pictures of a solution, and their files."""
