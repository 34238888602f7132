"""The category of the package's warnings."""


class ChaosGameWarning(UserWarning):
    """Something to know about work that went on, such as an empty view or a guess about a file."""

    __module__ = "chaosgame"
