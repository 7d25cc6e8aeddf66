"""The options that verbs share, each declared once, and the checks on what users pass for them."""
