"""The fields of chapter 6 of the registry manual."""
