"""The strategies behind `isolate`, and the exact count of what an order of vertices leaves."""
