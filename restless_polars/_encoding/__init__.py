"""Between a user's ids and times and the kernel's vertex numbers and int64 keys."""
