"""The input and the question: graphs and places, the variant keywords, and the check of a set."""
