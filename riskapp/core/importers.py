from riskapp.core.imports.catalogue import register_importer
from riskapp.core.imports.command_files import CommandImporter

register_importer(CommandImporter())
