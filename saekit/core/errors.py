"""The kit's one exception and one warning."""


class InputError(ValueError):
    """The input cannot be used. The message says what is wrong, where, and what to do."""


class DegenerateDataWarning(UserWarning):
    """The data forced a fallback, such as a pooled variance in place of a zero one."""
