"""The kernel as Python sees it. It works on integer arrays, and knows no ids, dates or frames."""
