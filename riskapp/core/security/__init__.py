"""Signing in, second factors and request rates."""
