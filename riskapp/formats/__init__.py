"""How each language writes dates. English uses ISO order, which no reader can mistake."""
