"""What every app stands on: exact numbers, roles, commands, files, due work and the page kit."""
