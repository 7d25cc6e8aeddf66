"""Contacts that last, made from stays in places or from a sensor's readings."""
