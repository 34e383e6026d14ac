"""Chapter 4 of the registry manual."""
