"""Puts a question to the kernel and watches over the work: threads, memory, Ctrl-C, batches and executors."""
