"""What every app stands on: settings, accounts and roles, the page kit, commands, keys and background work."""

from rounds.old_names import add_old_attributes

__version__ = "1.1.0"

add_old_attributes(__name__)
