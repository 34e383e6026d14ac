"""Liens (2.3.11, 2.3.12) and technical reserves (2.3.22, 2.3.23)."""
