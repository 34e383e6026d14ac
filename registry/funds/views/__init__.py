"""The screens of funds."""
