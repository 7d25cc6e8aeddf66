"""The compiled kernel, built from `ext/`. It works on integer arrays and knows no ids, dates or frames."""
