from registry.delegation import functions

functions.declare()  # every app's commands are in the catalogue by now
