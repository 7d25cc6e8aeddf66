"""The options, declared and checked once, and the `Query` that every front end builds from them."""
