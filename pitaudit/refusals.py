class Refused(Exception):
    """An action that the rules or the stored data do not allow. Its message is shown to the user."""


class AlreadyChanged(Refused):
    """Someone else acted on the same item first."""


class Unavailable(Refused):
    """The fault is the site's own, such as a missing key. The same request will work once IT has mended it."""
